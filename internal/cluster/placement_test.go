package cluster

import (
	"errors"
	"fmt"
	"regexp"
	"strconv"
	"strings"
	"testing"

	"github.com/nats-io/nats.go/jetstream"
	"pgregory.net/rapid"

	"eigentrace/internal/testutil/seeded"
)

func TestPlacementsStayWithinTheAccount(t *testing.T) {
	seeded.Check(t, func(t *rapid.T) {
		size := rapid.Map(rapid.IntRange(10, 34), func(bits int) int64 { return 1 << bits })
		tensor, taken := size.Draw(t, "tensor"), size.Draw(t, "taken")
		tier := jetstream.Tier{Store: uint64(taken), Limits: jetstream.AccountLimits{
			MaxMemory: size.Draw(t, "memory"), MaxStore: taken + size.Draw(t, "disk"), StoreMaxStreamBytes: size.Draw(t, "per stream"),
		}}
		free := map[jetstream.StorageType]int64{jetstream.MemoryStorage: tier.Limits.MaxMemory, jetstream.FileStorage: tier.Limits.MaxStore - taken}
		allowed := func(p placement) bool {
			return int64(p.replicas)*(p.queueBytes()+p.storeBytes()) <= free[p.storage] &&
				(p.storage == jetstream.MemoryStorage || p.storeBytes() <= tier.Limits.StoreMaxStreamBytes)
		}
		found, err := placements(&jetstream.AccountInfo{Tier: tier}, tensor)
		possible := allowed(placement{1, jetstream.MemoryStorage, tensor, leastRoom}) || allowed(placement{1, jetstream.FileStorage, tensor, leastRoom})
		if possible != (len(found) > 0) || possible == errors.Is(err, errNoRoom) {
			t.Fatalf("got %v, %v", found, err)
		}
		for _, p := range found {
			if !allowed(p) || p.room < leastRoom || p.replicas > found[0].replicas {
				t.Fatalf("%+v in %+v", p, found)
			}
		}
	})
}

func TestPlacementsKeepToTheAccountsTiers(t *testing.T) {
	tier := jetstream.Tier{Limits: jetstream.AccountLimits{MaxStore: 2 << 20}}
	for _, replicas := range []int{1, 3} {
		found, err := placements(&jetstream.AccountInfo{Tiers: map[string]jetstream.Tier{fmt.Sprint("R", replicas): tier}}, 1<<20)
		if want := (placement{replicas, jetstream.FileStorage, 1 << 20, leastRoom}); len(found) != 1 || found[0] != want {
			t.Errorf("got %+v, %v, want %+v", found, err, want)
		}
	}
}

func limitedSite(t *testing.T, server, account string) *site {
	return startSite(t, fmt.Sprintf(`
		jetstream { STORE, %s }
		accounts { A { jetstream { %s }, users: [{user: a, password: a}] } }
		no_auth_user: a`, server, account))
}

var resendWarning = regexp.MustCompile(`level=WARN msg="[^"]*sending them again" tasks=(\d+)`)

func TestJobsRunWithinLimits(t *testing.T) {
	t.Parallel()
	for _, c := range []struct{ server, account string }{
		{"", "max_bytes_required: true"},
		{"", "max_ack_pending: 1"},
		{"", "max_streams: 2, max_consumers: 1"},
		{"", "max_mem: 0, max_file: 5MB, max_bytes_required: true"},
		{"", "max_mem: 5MB, max_file: 0"},
		{"", "mem_max_stream_bytes: 1MB, disk_max_stream_bytes: 4MB"},
		{"limits { max_ack_pending: 5, max_request_batch: 1 }", ""},
		{"max_mem: 1MB", ""},
		{"max_mem: 5MB, max_file: 1MB", ""},
	} {
		t.Run(c.server+c.account, func(t *testing.T) {
			const threads = 8
			s := limitedSite(t, c.server, c.account)
			startWorker(t, WorkerConfig{URL: s.url(), Threads: threads, heartbeat: steady}, loading(toyProblem{}))
			var log transcript
			// Sixteen of either kind of task at once would overflow the smaller streams.
			for _, padding := range []int{100 << 10, 200 << 10} {
				finishJob(t, Config{URL: s.url(), Log: log.logger()}, jobWithTensor(3<<20), &toyPlan{total: 40, maxUnits: 1, padding: padding})
			}
			// A busy server frees a taken task's bytes a moment after the coordinator hears of it,
			// and may refuse the next one meanwhile. An overflow would cost most of the tasks.
			resent := 0
			for _, warning := range resendWarning.FindAllStringSubmatch(log.String(), -1) {
				tasks, _ := strconv.Atoi(warning[1])
				resent += tasks
			}
			if resent >= threads || strings.Contains(resendWarning.ReplaceAllString(log.String(), ""), "level=WARN") {
				t.Errorf("the log has warnings:\n%s", log.String())
			}
			s.requireEmpty()
		})
	}
}

func TestRefusedStartSaysWhyAndLeavesNothing(t *testing.T) {
	t.Parallel()
	for _, c := range []struct{ server, account, why string }{
		{"", "max_mem: 3MB, max_file: 3MB", "the account's limits"},
		{"max_mem: 3MB, max_file: 3MB", "", "needs 3.9 MB"},
		{"", "max_streams: 1", "max_streams"},
	} {
		s := limitedSite(t, c.server, c.account)
		requireRefusal(t, Config{URL: s.url()}, jobWithTensor(3<<20), c.why)
		s.requireEmpty()
	}
	requireRefusal(t, Config{URL: startSite(t, "").url()}, toyJob(nil), "--jetstream")
}
