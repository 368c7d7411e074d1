package signal

import (
	"os"
	"strings"
	"testing"

	"uplens/internal/input/capture"
	"uplens/internal/input/unwrap"
)

// TestCaptures follows other software's signalling up to a frame within the call. The endpoints
// are those between which tshark shows the media.
func TestCaptures(t *testing.T) {
	for _, c := range []struct {
		name  string
		frame uint64
		want  []string
	}{
		{"public/iu-amr-mo.pcap", 100, []string{
			"50.2.1.0:50000<50.3.1.0:40000 *=iuup-amr[0,1,2,3,4,5,6,7] iu core",
			"50.3.1.0:40000<50.2.1.0:50000 *=iuup-amr[0,1,2,3,4,5,6,7] iu radio",
		}},
		{"public/pcma-cn-sip-tcp.pcap", 50, []string{
			"10.33.6.100:6000<10.33.6.101:6050 8=pcma 13=comfort-noise 101=telephone-event",
			"10.33.6.101:6050<10.33.6.100:6000 8=pcma 13=comfort-noise 101=telephone-event",
		}},
		{"public/volte-amrwb-gtp-2.pcapng", 500, []string{
			"10.4.128.21:30328<192.168.101.8:50014 116=amrwb-be 107=amrwb-oa 118=amr-be 96=amr-oa 111=telephone-event 110=telephone-event ims 240ms",
			"10.4.128.21:30346<192.168.101.6:1244 116=amrwb-be 111=telephone-event ims 240ms",
			"192.168.101.6:1244<10.4.128.21:30346 116=amrwb-be 107=amrwb-oa 118=amr-be 96=amr-oa 111=telephone-event 110=telephone-event ims 240ms",
			"192.168.101.8:50014<10.4.128.21:30328 116=amrwb-be 111=telephone-event ims 240ms",
		}},
		{"recorded/aoip-clean.pcap", 100, []string{
			"127.0.0.10:40000<127.0.0.20:50000 112=amr-be[0,2,4,7] aoip radio",
			"127.0.0.20:50000<127.0.0.10:40000 112=amr-be[0,2,4,7] aoip core",
		}},
		{"recorded/mgw-oa-be.pcap", 100, []string{
			"127.0.0.2:4002<127.0.0.10:40000 112=amr-oa[0,2,4,7] core",
			"127.0.0.2:4004<127.0.0.20:50000 113=amr-be[0,2,4,7] core",
			"127.0.0.10:40000<127.0.0.2:4002 112=amr-oa[0,2,4,7]",
			"127.0.0.20:50000<127.0.0.2:4004 113=amr-be[0,2,4,7]",
		}},
	} {
		t.Run(c.name, func(t *testing.T) {
			n := newNetwork(t)
			n.play("../../../../shared/captures/"+c.name, c.frame)
			n.wantMedia(c.want...)
			n.wantCounters(Counters{})
			if ladder := strings.Join(n.rungs, "; "); strings.Count(ladder, "+") != 1 || strings.Contains(ladder, "#") {
				t.Errorf("not one answered dialog: %s", ladder)
			}
		})
	}
}

func (n *network) play(path string, last uint64) {
	if _, err := os.Stat(path); err != nil {
		n.Skip("needs ../shared")
	}
	source, err := capture.Open(path)
	if err != nil {
		n.Fatal(err)
	}
	defer source.Close()
	var decoder unwrap.Decoder
	for p := new(capture.Packet); p.Number < last; {
		if err := source.Next(p); err != nil {
			n.Fatal(err)
		}
		if d := new(unwrap.Datagram); decoder.Decode(p, d) == unwrap.Kept {
			n.send(*d)
		}
	}
}
