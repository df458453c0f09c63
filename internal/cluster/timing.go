package cluster

import "time"

// timing holds the waits that tests shorten. Its zero value means the defaults.
type timing struct {
	// beat is the time between a worker's heartbeats.
	beat time.Duration
	// lease is how long a task may go unmentioned before its work moves on.
	lease time.Duration
	// windDown bounds the work that follows a stop.
	windDown time.Duration
	// patience is how long a first connection, or a worker's goodbye, may take.
	patience time.Duration
}
