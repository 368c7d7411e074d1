package main

import (
	"path/filepath"
	"testing"
)

func TestTimesSetsAndSlicesAgreeWithTshark(t *testing.T) {
	file := filepath.Join("..", "..", "samples", "sip-amr.pcap")
	for _, filter := range []string{
		`frame.time > "2025-03-03T10:00:01.5+01:00" && frame.time < "Apr 1, 2025 00:00:00"`,
		`rtp.p_type not in {96..127}`,
		`udp.port not in {5060} && !udp[8] && !ip[20] && !eth[14] && len(udp) == 8 && len(ip) == 20`,
		`udp[-2:] == udp[6:2] && ip[-4:] == ip[16:] && rtp[12] == rtp.payload[0] && rtp[-1] == frame[-1] && len(rtp) > 26`,
		`udp contains "INVITE" && ip matches "sip/2"`,
	} {
		want := tshark(t, "-r", file, "-Y", filter, "-T", "fields", "-e", "frame.number")
		if got := uplens(t, "dump", file, "-Y", filter, "-T", "fields", "-e", "frame.number").stdout; got != want || want == "" {
			t.Errorf("%s:\n got %.80q\nwant %.80q", filter, got, want)
		}
	}
}
