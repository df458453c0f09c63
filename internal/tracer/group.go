package tracer

import "eigentrace/internal/tensor"

// GroupSize returns how many InLane curves of t cost a Follower hardly more than
// one does. Tasks should hold a multiple of it.
func GroupSize(t *tensor.Tensor) int { return max(1, laneGroup(t)) }
