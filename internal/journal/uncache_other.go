//go:build !linux

package journal

func uncache(disk, int64, int64) {}
