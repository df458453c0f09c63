// Package version says which build of eigentrace is running.
package version

import "runtime/debug"

// Release is the version of this source tree.
const Release = "0.3.0"

const shortCommit = 12

// String returns the release and, for a build from a clone, its commit in the
// form of semantic versioning: 0.3.0+1a2b3c4d5e6f, or 0.3.0+1a2b3c4d5e6f.dirty.
func String() string {
	info, ok := debug.ReadBuildInfo()
	if !ok {
		return Release
	}
	return withCommit(info.Settings)
}

func withCommit(settings []debug.BuildSetting) string {
	var commit, dirty string
	for _, s := range settings {
		switch {
		case s.Key == "vcs.revision":
			commit = "+" + s.Value[:min(len(s.Value), shortCommit)]
		case s.Key == "vcs.modified" && s.Value == "true":
			dirty = ".dirty"
		}
	}
	if commit == "" {
		return Release
	}
	return Release + commit + dirty
}
