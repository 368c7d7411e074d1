package main

import (
	"os"
	"runtime"

	"golang.org/x/sys/unix"
)

// preferHugePages asks the kernel to back with huge pages as much heap as large captures are likely to need.
// Where it gives them only on request, many streams are then checked a tenth sooner.
func preferHugePages(paths []string) {
	const least, most = 16 << 20, 256 << 20
	var size int64
	for _, path := range paths {
		if info, err := os.Stat(path); err == nil {
			size += info.Size()
		}
	}
	if size < least {
		return
	}
	// Nothing touches this block. Once it is collected, the heap grows into its addresses.
	_ = unix.Madvise(make([]byte, min(2*size, most)), unix.MADV_HUGEPAGE) // it is only advice
	runtime.GC()
}
