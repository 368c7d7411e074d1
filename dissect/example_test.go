package dissect_test

import (
	"fmt"

	"uplens/dissect"
	"uplens/layers"
)

func ExampleDetect() {
	var samples []dissect.Sample
	for i := range 10 {
		payload := append([]byte{0xf0, 0x3c}, make([]byte, 31)...)
		samples = append(samples, dissect.Sample{SequenceNumber: uint16(i), Timestamp: uint32(160 * i), Payload: payload, Size: len(payload)})
	}
	v := dissect.Detect(samples, dissect.Hint{PayloadType: 96})
	fmt.Println(v.Params.Format, v.Firm)
	// Output: amr-oa true
}

func ExamplePayload_Decode() {
	var p dissect.Payload
	data := []byte{0xf4, 0x4a, 0xac, 0x5a, 0x0f, 0x07, 0x80}
	p.Decode(dissect.Params{Format: dissect.AMRBE}, nil, data, len(data))
	for _, f := range p.Frames {
		fmt.Println(f.Name(layers.CodecAMR), "of mode", layers.CodecAMR.FrameName(f.Mode))
	}
	// Output: SID_UPDATE of mode 12.2
}

func ExampleNewRFCSet() {
	table := dissect.NewRFCSet([]layers.RFC{
		{RFCI: 0, Sizes: [7]uint16{81, 103, 60}},
		{RFCI: 1, Sizes: [7]uint16{42, 53}},
		{RFCI: 2, Sizes: [7]uint16{39}},
	})
	frame, bits, _ := table.Lookup(1)
	fmt.Println(table.Format(), table.Modes(), frame.Name(layers.CodecAMR), bits)
	// Output: iuup-amr 0,7 speech 4.75 95
}
