"""Keep the runs of a test apart, so that each goes as it would in a new interpreter. Begin with `hosts`."""
