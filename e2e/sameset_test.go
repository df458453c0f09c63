package e2e

import "testing"

func TestSameSetWhateverTheWorkers(t *testing.T) {
	for _, search := range []string{"full", "odd"} {
		t.Run(search, func(t *testing.T) {
			j := signlessJob(t, 12).with("--search", search)
			one := coordinator(t, j.with("--workers", "1")...).result(0)
			if one.Degree == nil || *one.Degree != -1 || search == "full" && one.Count != 1889 {
				t.Fatalf("one thread found %d pairs, or their degree is not -1", one.Count)
			}
			sameSet(t, coordinator(t, j.with("--workers", "8")...).result(0), one)

			address := freeAddress(t)
			for range 3 {
				worker(t, "--nats", "nats://"+address, "--threads", "2")
			}
			sameSet(t, coordinator(t, j.with("--workers", "0", "--listen", address)...).result(0), one)
		})
	}
}
