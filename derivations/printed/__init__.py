"""The equations as the papers print them: compared with, and never derived from."""
