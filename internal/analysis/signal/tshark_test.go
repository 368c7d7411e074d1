package signal

import (
	"bytes"
	"os/exec"
	"strings"
	"testing"

	"uplens/internal/dev/wrap"
	"uplens/internal/input/capture"
	"uplens/internal/input/unwrap"
)

// TestVectorsAgainstTshark shows that a second decoder reads the binary test messages as they are meant.
func TestVectorsAgainstTshark(t *testing.T) {
	if _, err := exec.LookPath("tshark"); err != nil {
		t.Skip("needs tshark")
	}
	const (
		aoip      = "gsm_a.bssmap.aoip_trans_ipv4 gsm_a.bssmap.aoip_trans_ipv6 gsm_a.bssmap.aoip_trans_port gsm_a.bssmap.speech_codec"
		iu        = "ranap.subflowSDU_Size ranap.userPlaneMode ranap.transportLayerAddress_ipv4 nsap.ipv4_addr ranap.bindingID"
		assigned  = "10.0.0.9 7000 3,9,0 10.0.0.1 4000 3,0"
		iuDecoded = "81,61,55,42,39,103,87,63,53,0,60,0,0,0,0 1 10.0.0.9 1b580000 10.0.0.1 0fa00000"
	)
	for name, c := range map[string]struct {
		*network
		fields, want string
	}{
		"BSSMAP over M3UA":  {assignedBSS(t, false).network, aoip, assigned},
		"handover over IPA": {handedOver(t).network, aoip, "2001:db8::9 7002 4 2001:db8::2 5000 4"},
		"RANAP over M3UA":   {rabOverM3UA(t), iu, iuDecoded},
		"RANAP over SUA":    {rabOverSUA(t), iu, iuDecoded},
		"RANAP over RUA":    {rabOverRUA(t), iu, iuDecoded},
		"relocation":        {relocated(t), iu, iuDecoded},
		"BICC":              {biccCall(t), "sdp.ipbcp.command sdp.media.port", "Request,Request 4000,4002 Rejected 4002 Accepted 5000"},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			args := strings.Fields("-n -r - -d tcp.port==5000,gsm_ipa -T fields -e _ws.malformed -e " + strings.ReplaceAll(c.fields, " ", " -e "))
			tshark := exec.CommandContext(t.Context(), "tshark", args...)
			tshark.Stdin = pcapng(t, c.packets)
			out, err := tshark.Output()
			if got := strings.Join(strings.Fields(string(out)), " "); err != nil || got != c.want {
				t.Errorf("got %q, %v; want %q", got, err, c.want)
			}
		})
	}
}

func pcapng(tb testing.TB, packets []unwrap.Datagram) *bytes.Buffer {
	var file bytes.Buffer
	w := capture.NewWriter(&file)
	for _, d := range packets {
		p, flow := capture.Packet{Link: capture.LinkEthernet}, wrap.Flow{Src: d.Src, Dst: d.Dst}
		switch d.Transport {
		case unwrap.UDP:
			p.Data = wrap.AppendUDP(nil, flow, d.Payload)
		case unwrap.TCP:
			p.Data = wrap.AppendTCP(nil, flow, wrap.Segment{Seq: d.TCPSeq, Flags: d.TCPFlags, Payload: d.Payload})
		default:
			p.Data = wrap.AppendSCTP(nil, flow, uint32(d.Dst.Addr().As4()[3]), d.Payload)
		}
		p.Length = len(p.Data)
		if err := w.Write(&p); err != nil {
			tb.Fatal(err)
		}
	}
	if err := w.Flush(); err != nil {
		tb.Fatal(err)
	}
	return &file
}
