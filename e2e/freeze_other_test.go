//go:build !unix

package e2e

func (p *process) freeze() { p.t.Skip("this system has no SIGSTOP") }
