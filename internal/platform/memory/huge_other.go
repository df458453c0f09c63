//go:build !linux

package memory

func hugeOnRequest() bool { return false }

func adviseHuge([]byte) {}
