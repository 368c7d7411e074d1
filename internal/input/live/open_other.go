//go:build !linux

package live

import (
	"context"
	"fmt"
	"runtime"
)

// Open fails on this system, and says how to capture through a pipe.
func Open(_ context.Context, o Options) (Source, error) {
	command := "sudo tcpdump -i %s -U -w - | uplens -"
	if runtime.GOOS == "windows" {
		command = `dumpcap -i "%s" -w - | uplens -  (in cmd.exe; dumpcap comes with Wireshark)`
	}
	return nil, fmt.Errorf("uplens captures by itself only on Linux; here, use a pipe: "+command, o.Interface)
}
