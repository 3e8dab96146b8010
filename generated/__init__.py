# Written by fadeout from the template package.py.j2. Derive it again instead of editing it.
"""The papers' formulas, derived from their transition tables and verified.

sir: SIR with demography, in one well-mixed community.
subcommunities: SIR with demography in k equal sub-communities.
two_type: Bartlett's model with two types and proportionate mixing.
sis_demography: SIS in an open population that the infection holds in check.
sis_groups: SIS in a closed population of groups that differ.
more_types: SIR with demography and two types, and Bartlett's model with three.
near_threshold: The action near the threshold R0 = 1, for four models.
"""
