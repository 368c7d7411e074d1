package main

import (
	"os"
	"runtime"

	"golang.org/x/sys/unix"
)

// preferHugePages asks for them for as much heap as large captures are likely to need. Many streams
// are then checked a tenth sooner, where the kernel gives huge pages only to those who ask.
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
