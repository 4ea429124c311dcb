"""Moving loads: influence lines along a track, and the worst places for a train and a lane load."""
