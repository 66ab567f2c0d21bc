"""Code surgery: gadgets that measure logical Pauli products, and their experiments."""

from qmitten.surgery._build import basic_gadgets, build_gadget
from qmitten.surgery._certificate import Certificate
from qmitten.surgery._certify import certify_gadget
from qmitten.surgery._experiments import SurgeryCircuit, surgery_circuit, surgery_distance
from qmitten.surgery._gadget import Gadget
from qmitten.surgery._gadget_files import load_gadget, save_gadget
from qmitten.surgery._gadget_schedules import gadget_schedule

__all__ = [
    "Certificate",
    "Gadget",
    "SurgeryCircuit",
    "basic_gadgets",
    "build_gadget",
    "certify_gadget",
    "gadget_schedule",
    "load_gadget",
    "save_gadget",
    "surgery_circuit",
    "surgery_distance",
]
