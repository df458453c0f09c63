//go:build unix

package e2e

import "syscall"

func (p *process) freeze() { p.signal(syscall.SIGSTOP) }
