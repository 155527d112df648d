"""The screens. They show results and send commands. Internal."""
