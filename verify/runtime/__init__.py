"""What the engines and the tests of algorithms need of the machine: other processes, and compiled code."""
