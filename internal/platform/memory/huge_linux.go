package memory

import (
	"bytes"
	"os"
	"sync"
	"syscall"
)

// hugeOnRequest reports whether the system gives huge pages only where they are asked for.
var hugeOnRequest = sync.OnceValue(func() bool {
	setting, _ := os.ReadFile("/sys/kernel/mm/transparent_hugepage/enabled") // if it is missing, so are they
	return bytes.Contains(setting, []byte("[madvise]"))
})

func adviseHuge(block []byte) {
	_ = syscall.Madvise(block, syscall.MADV_HUGEPAGE) // small pages will do
}
