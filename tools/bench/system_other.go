//go:build !linux

package main

import "os"

const canPin = false

func pinThread(int) error { return nil }

func peakBytes(*os.ProcessState) int64 { return 0 }
