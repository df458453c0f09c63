package cluster

import "errors"

// A result that is too large for a message goes through the object store. Its worker
// stores it once, and then repeats a short report for as long as the download takes.

// storeAgain is the answer to such a report when the download has failed.
const storeAgain = "store it again"

var errResultLost = errors.New("the coordinator could not read the stored result")

// startFetch begins the download, unless it is under way.
func (r *run) startFetch(e *event) {
	t, name, report := r.transport, resultObject(e.report), e.report
	_, underWay := r.fetching[name]
	if r.fetching[name] = e.reply; underWay {
		return
	}
	t.running.Go(func() {
		store := objects{t.link, t.session}
		body, err := store.get(t.ctx, name)
		if err == nil {
			store.remove(t.ctx, name)
		}
		report.Body = body
		t.post(event{report: report, fetched: true, lost: err != nil})
	})
}

// finishFetch answers the latest of the worker's reports.
func (r *run) finishFetch(e *event, examined commit) {
	name, answer := resultObject(e.report), []byte(storeAgain)
	if !e.lost {
		answer = r.scheduler.hear(e.report, examined)
	}
	if reply := r.fetching[name]; reply != "" {
		r.transport.link.tell(reply, answer)
	}
	delete(r.fetching, name)
}
