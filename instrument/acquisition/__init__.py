"""Running a rig: its devices, its safety, and the recording of a plan. Start at session.py."""
