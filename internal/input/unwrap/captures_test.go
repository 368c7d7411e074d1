package unwrap

import (
	"errors"
	"fmt"
	"io"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"uplens/internal/input/capture"
)

// TestCapturesAgainstTshark compares the innermost UDP or TCP ports and length of every packet.
func TestCapturesAgainstTshark(t *testing.T) {
	var paths []string
	for _, pattern := range []string{"crafted/saved-as-*", "public/volte*", "public/sig-sip*", "public/none-*"} {
		found, _ := filepath.Glob("../../../../shared/captures/" + pattern) // the patterns are sound
		paths = append(paths, found...)
	}
	if _, err := exec.LookPath("tshark"); err != nil || len(paths) == 0 {
		t.Skip("needs tshark and ../shared")
	}
	for _, path := range paths {
		t.Run(filepath.Base(path), func(t *testing.T) {
			t.Parallel()
			got, want := ourLines(t, path), tsharkLines(t, path)
			if len(got) != len(want) {
				t.Fatalf("%d packets, want %d", len(got), len(want))
			}
			for i := range got {
				if got[i] != want[i] {
					t.Fatalf("packet %d: got %q, want %q", i+1, got[i], want[i])
				}
			}
		})
	}
}

func ourLines(t *testing.T, path string) (lines []string) {
	source, err := capture.Open(path)
	if err != nil {
		t.Fatal(err)
	}
	defer source.Close()
	d := newPair()
	for {
		var p capture.Packet
		if err := source.Next(&p); errors.Is(err, io.EOF) {
			return lines
		} else if err != nil {
			t.Fatal(err)
		}
		line := ""
		switch _, g := d.decode(t, p); g.Transport {
		case UDP:
			line = fmt.Sprint("udp ", g.Src.Port(), g.Dst.Port(), g.Length+udpLen)
		case TCP:
			line = fmt.Sprint("tcp ", g.Src.Port(), g.Dst.Port(), g.Length)
		}
		lines = append(lines, line)
	}
}

func tsharkLines(t *testing.T, path string) (lines []string) {
	args := strings.Fields("-n -o esp.enable_null_encryption_decode_heuristic:TRUE -T fields -E occurrence=l -e frame.protocols" +
		" -e udp.srcport -e udp.dstport -e udp.length -e tcp.srcport -e tcp.dstport -e tcp.len -r")
	out, err := exec.CommandContext(t.Context(), "tshark", append(args, path)...).Output()
	if len(out) == 0 { // it also fails on a file that is cut short
		t.Fatal(err)
	}
	for row := range strings.Lines(string(out)) {
		f, line := strings.Split(strings.TrimSuffix(row, "\n"), "\t"), ""
		switch inner := f[0][strings.LastIndex(f[0], ":ip")+1:]; {
		case strings.Contains(f[0], ":icmp"):
		case strings.Contains(inner, ":tcp"):
			line = "tcp " + strings.Join(f[4:7], " ")
		case strings.Contains(inner, ":udp"):
			line = "udp " + strings.Join(f[1:4], " ")
		}
		lines = append(lines, line)
	}
	return lines
}
