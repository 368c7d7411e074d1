package unwrap

import (
	"testing"

	"uplens/internal/input/capture"
)

func TestVoiceInERFAndExportedPDUs(t *testing.T) {
	const (
		udp = "\x0f\xa0\x13\x88\x00\x0a\x00\x00hi"
		ip  = "\x45\x00\x00\x1e\x00\x00\x00\x00\x40\x11\x00\x00\xc0\x00\x02\x01\xc0\x00\x02\x02" + udp
		end = "\x00\x00\x00\x00"
		ips = "\x00\x14\x00\x04\xc0\x00\x02\x01\x00\x15\x00\x04\xc0\x00\x02\x02"
		erf = "\x00\x00\x00\x80\x00\xf1\x53\x65\x82\x04\x00\x48\x00\x00\x00\x2c" + "\x05extra.." + "\x00\x00" + "MACdstMACsrc\x08\x00"
	)
	for data, link := range map[string]capture.LinkType{
		"\x00\x0c\x00\x04rtp\x00" + ips + "\x00\x19\x00\x04\x00\x00\x0f\xa0\x00\x1a\x00\x04\x00\x00\x13\x88" + end + "hi": capture.LinkExported,
		"\x00\x0c\x00\x04udp\x00" + ips + end + udp: capture.LinkExported,
		"\x00\x0c\x00\x04ip\x00\x00" + end + ip:     capture.LinkExported,
		erf + ip + "\x00\x00":                       capture.LinkERF,
	} {
		var d Decoder
		var out Datagram
		skip := d.Decode(&capture.Packet{Link: link, Data: []byte(data)}, &out)
		if skip != Kept || out.Src.String() != "192.0.2.1:4000" || out.Dst.String() != "192.0.2.2:5000" || string(out.Payload) != "hi" {
			t.Errorf("%q: %v, %+v", data, skip, out)
		}
		for size := range len(data) - 4 {
			if d.Decode(&capture.Packet{Link: link, Data: []byte(data[:size])}, &out) == Kept && size < 16 {
				t.Errorf("%q is kept", data[:size])
			}
		}
	}
}

func TestACellThatResemblesEthernetStaysACell(t *testing.T) {
	data := make([]byte, 4+4+CellLen)
	copy(data, "\x00\x3e\x81\x40"+"\x00\x00\x00\x01"+"\x00\x10\x02\x80"+"\x01\x08\x8b\x43"+"\x08\x00\x45\xed\x1b\x33\x94\x4b\x21\xfa")
	var d Decoder
	if d.Decode(&capture.Packet{Link: linkMPLS, Data: data}, new(Datagram)); d.Bare() == nil {
		t.Error("it was read as IP")
	}
}
