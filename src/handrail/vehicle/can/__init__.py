"""The car's CAN bus: commands out, actuator feedback and the driver's controls in. Needs the extra `can`."""

from importlib.util import find_spec

from handrail.errors import InputError

if not (find_spec("can") and find_spec("cantools")):
    raise InputError("CAN needs python-can and cantools: install Handrail with its `can` extra")
