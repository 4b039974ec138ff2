"""What lapcore is compared with. Each is a program that prints one JSON object."""
