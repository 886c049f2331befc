"""The simulated world. It knows the truth; Handrail is given only the noisy frames that it makes."""
