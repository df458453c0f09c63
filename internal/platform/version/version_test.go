package version

import (
	"runtime/debug"
	"testing"
)

func TestWithCommit(t *testing.T) {
	commit := debug.BuildSetting{Key: "vcs.revision", Value: "0123456789abcdef0123"}
	for want, settings := range map[string][]debug.BuildSetting{
		Release:                         {{Key: "GOOS", Value: "linux"}},
		Release + "+0123456789ab":       {commit, {Key: "vcs.modified", Value: "false"}},
		Release + "+0123456789ab.dirty": {commit, {Key: "vcs.modified", Value: "true"}},
	} {
		if got := withCommit(settings); got != want {
			t.Errorf("got %s, want %s", got, want)
		}
	}
}
