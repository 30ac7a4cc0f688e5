"""The line protocol, port discovery, the serial reader and the simulated board. No Qt."""
