package layers_test

import (
	"fmt"
	"log"

	"github.com/google/gopacket"

	"uplens/layers"
)

func ExampleRTP() {
	data := []byte{0x80, 0xf0, 0x01, 0xa2, 0, 0, 0x01, 0x40, 0x1a, 0x2b, 0, 1, 0xf7, 0xc0}
	packet := gopacket.NewPacket(data, layers.LayerTypeRTP, gopacket.Default)
	if rtp, ok := packet.Layer(layers.LayerTypeRTP).(*layers.RTP); ok {
		fmt.Printf("type %d, number %d, marker %v, payload %x\n", rtp.PayloadType, rtp.SequenceNumber, rtp.Marker, rtp.Payload)
	}
	// Output: type 112, number 418, marker true, payload f7c0
}

func ExampleRTCP() {
	var rtcp layers.RTCP
	compound := []byte("\x80\xc9\x00\x01\x00\x00\x00\x01" + "\x81\xcc\x00\x03\x00\x00\x00\x013GPP\xe0\x00\x13\x88")
	for ; rtcp.DecodeFromBytes(compound, nil) == nil; compound = rtcp.Payload {
		if rtcp.HasMux {
			fmt.Println(rtcp.Mux.Selection, "on port", rtcp.Mux.Port)
		}
	}
	// Output: multiplexing with compressed headers on port 10000
}

func ExampleMux() {
	var entry layers.Mux
	datagram := []byte{
		0x87, 0xd1, 6, 0x07, 0xd0, 2, 0x02, 0x80, 112, 0xf7, 0xc0,
		0x87, 0xd3, 6, 0x07, 0xd2, 9, 0x05, 0x00, 112, 0xf7, 0xc0,
	}
	for ; entry.DecodeFromBytes(datagram, nil) == nil; datagram = entry.Rest {
		fmt.Println(entry.SrcPort, "to", entry.DstPort, entry.NextLayerType())
	}
	// Output:
	// 4000 to 4002 CompressedRTP
	// 4004 to 4006 CompressedRTP
}

// A parser reuses its layers, and takes those that have been set up.
func ExampleCompressedRTP() {
	header, pdu := layers.CompressedRTP{Nb: true}, layers.IuUP{}
	parser := gopacket.NewDecodingLayerParser(layers.LayerTypeMux, new(layers.Mux), &header, &pdu)
	var found []gopacket.LayerType
	if err := parser.DecodeLayers([]byte{0x87, 0xd1, 7, 0x07, 0xd0, 2, 0x02, 0x80, 0x03, 0x02, 0x58, 0x00}, &found); err != nil {
		log.Fatal(err)
	}
	fmt.Println(found, "timestamp", header.Timestamp, "RFCI", pdu.RFCI)
	// Output: [Mux CompressedRTP IuUP] timestamp 640 RFCI 2
}

func ExampleIuUP() {
	b := gopacket.NewSerializeBuffer()
	subflows := gopacket.Payload{0x2a, 0xb1, 0x68, 0x3c, 0x1e}
	if err := gopacket.SerializeLayers(b, gopacket.SerializeOptions{ComputeChecksums: true}, &layers.IuUP{FrameNumber: 5, RFCI: 1}, subflows); err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%x\n", b.Bytes())

	b.Bytes()[6] ^= 1
	var pdu layers.IuUP
	if pdu.DecodeFromBytes(b.Bytes(), nil) == nil {
		fmt.Println("wrong payload CRC:", pdu.Defects.Has(layers.DefectPayloadCRC))
	}
	// Output:
	// 0501a4d42ab1683c1e
	// wrong payload CRC: true
}

func ExampleAMR() {
	amr := layers.AMR{Packing: layers.AMRPacking{OctetAligned: true}}
	if err := amr.DecodeFromBytes([]byte{0x20, 0x44, 0x2a, 0xb1, 0x68, 0x3c, 0x1e}, nil); err != nil {
		log.Fatal(err)
	}
	codec, frame := amr.Packing.Codec(), amr.Frames[0]
	info, _ := codec.DecodeSID(frame.Bits)
	fmt.Printf("CMR %s, %s %+v\n", codec.FrameName(amr.CMR), codec.FrameName(frame.Type), info)
	// Output: CMR 5.9, SID {Update:true Mode:7}
}

func ExampleIF1() {
	var frame layers.IF1
	if frame.DecodeFromBytes([]byte{0x8f, 0xa0, 0xc9, 0x2a, 0xb1, 0x68, 0x3c, 0x1e}, nil) == nil {
		fmt.Println(frame.Codec().FrameName(frame.Type), "with the right CRC:", frame.CRC == frame.ComputeCRC())
	}
	// Output: SID with the right CRC: true
}

func ExampleIF2() {
	var frame layers.IF2
	if frame.DecodeFromBytes([]byte{0x48, 0xd5, 0x68, 0xc1, 0x83, 0x07}, nil) == nil {
		for _, p := range layers.AMRParameters(frame.Type, frame.Bits) {
			fmt.Printf("%s: %d\n", p.Name, p.Value)
		}
	}
	// Output:
	// LSF reference vector: 1
	// LSF subvector 1: 85
	// LSF subvector 2: 278
	// LSF subvector 3: 263
	// frame energy: 32
}

func ExampleGSM() {
	payload := make([]byte, 15) // labelled as speech
	layers.PackingHR.SetCodeWord(payload[1:])
	hr := layers.GSM{Packing: layers.PackingHR}
	if hr.DecodeFromBytes(payload, nil) == nil {
		fmt.Println(hr.Frames[0].Type, hr.Frames[0].Class, hr.Defects.Has(layers.DefectSIDCodeWord))
	}
	// Output: speech SID true
}

func ExampleG711() {
	var pcm layers.G711
	if pcm.DecodeFromBytes(make([]byte, 160), nil) == nil {
		fmt.Println(len(pcm.Data)/8, "ms")
	}
	// Output: 20 ms
}

func ExampleCSData() {
	b := gopacket.NewSerializeBuffer()
	var block layers.CSData
	block.Data = make([]byte, 160)
	if gopacket.SerializeLayers(b, gopacket.SerializeOptions{}, &layers.RTP{PayloadType: 120}, &block) == nil {
		fmt.Printf("%d octets, from %x\n", len(b.Bytes()), b.Bytes()[:2])
	}
	// Output: 172 octets, from 8078
}

func ExampleRED() {
	var red layers.RED
	if red.DecodeFromBytes([]byte("\xf8\x02\x80\x03\x78oldnew"), nil) == nil {
		for _, block := range red.Blocks {
			fmt.Printf("type %d, %d ticks back: %s\n", block.PayloadType, block.TimestampOffset, block.Data)
		}
	}
	// Output:
	// type 120, 160 ticks back: old
	// type 120, 0 ticks back: new
}

func ExampleTelephoneEvent() {
	var e layers.TelephoneEvent
	if e.DecodeFromBytes([]byte{11, 0x8a, 0x03, 0x20}, nil) == nil {
		fmt.Println("key", e.Event, "for", e.Duration/8, "ms; ended:", e.End)
	}
	// Output: key # for 100 ms; ended: true
}

func ExampleComfortNoise() {
	var noise layers.ComfortNoise
	if noise.DecodeFromBytes([]byte{64}, nil) == nil {
		fmt.Printf("-%d dBov\n", noise.Level)
	}
	// Output: -64 dBov
}
