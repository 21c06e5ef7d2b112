"""The channel for what a user should know, and that is no result."""

import logging

notice = logging.getLogger("ef1").warning
