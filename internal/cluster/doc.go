/*
Package cluster carries tasks from a coordinator to workers over NATS JetStream,
and their results back. It knows no mathematics: a task and a result are bytes.

# Using it

The caller supplies both ends. A [Plan] is a state machine that says what to
compute next, and takes the results. A [Problem] makes the [Runner] with which a
thread computes a task. A coordinator runs the plans of one job in turn:

	c, err := cluster.Open(ctx, config, job)
	...
	defer c.Close()
	err = c.Run(ctx, plan)

A worker calls [Serve], with a [Loader] that makes a Problem from the job's
stored tensor. [Survey] asks a server's coordinators for their [Status].

A run on one machine takes the same path as one on a thousand. The coordinator
then embeds a server with no port, and its own threads pull from the queue.

# What is trusted

The plan, and the [Journal] behind it, hold all that matters. The server holds
copies, which it may lose at any time. Any message may be lost, late or repeated,
and so the sender repeats it, or a deadline stands in for it. A task may thus run
twice. The first good result counts, and the rest are dropped.

Each start of a coordinator is a session with a new UUID, which names its
subjects and its two streams: the queue of tasks, and the store that holds the
tensor. Nothing meant for a killed coordinator can reach the one that resumes it.

# The life of a task

 1. The coordinator announces its session at each heartbeat, once a second. A
    worker that hears of a new one fetches the tensor, and starts to send
    heartbeats of its own (service.go, join.go).
 2. The scheduler keeps two tasks outstanding for each thread that it has heard
    of. It asks the plan for a task of about 100 ms, and numbers it with a ticket.
    A ticket and the number of an attempt make a claim (scheduler.go, batch.go).
 3. The publisher puts the attempt on the queue, and does not wait for an
    acknowledgement (publisher.go).
 4. A free thread pulls it, tells the coordinator, and acknowledges it to the
    server at once. From here on the worker holds a lease on the task, which each
    heartbeat renews, however long the task runs (thread.go, pool.go).
 5. A remote thread first sends a sketch of its result, if its Runner can make
    one. The coordinator's answer lists the parts that it lacks. The thread sends
    these until they are confirmed (sketch.go). A body that is too large for a
    message goes through the store (objects.go, fetch.go).
 6. The coordinator's loop takes all the events that have queued up. It has the
    plan examine their results on all cores, commits them one by one, in order, and
    has the plan settle the rest on all cores (run.go, parallel.go). Then it journals
    what the plan has learnt.

# When something fails

A lease that is not renewed for eight heartbeats expires, and the task gets a new
attempt. The coordinator keeps the leases, and not JetStream, because it must know
who held a task to tell a bad task from a bad worker (blame.go).

At each heartbeat the publisher audits the streams (audit.go). If the queue is
empty, an attempt that no worker has taken was lost, and is sent again. If a
stream is gone, both are built again (build.go). In a NATS cluster they have three
replicas where the account has room (placement.go), so the loss of a node costs
only an election. While the queue cannot be used the state is offline, and the
scheduler's clock stands still, so that no worker is blamed for the server.

Workers leave a job whose announcements stop. They, or the next coordinator,
delete its streams (sweep.go).

# Goroutines

One goroutine, the caller of Run, owns the plan and the scheduler. It never waits
on the server: the transport's goroutines do that, and hand it events on one
channel (transport.go, inbox.go). The scheduler does no I/O and reads no clock, so
its tests are scripts of events. Every wait is a multiple of the heartbeat
(timing.go), which tests shorten.

A process has one link to NATS (link.go). Transfers share it with heartbeats, and
so keep few chunks in flight (transfer.go, window.go). Close and Serve wait for
the goroutines that they started. If a frozen server holds them up, they close the
socket under the NATS client (socket.go).
*/
package cluster
