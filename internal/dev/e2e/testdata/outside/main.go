// Outside uses uplens as a library: it decodes a datagram through gopacket, and checks a capture.
package main

import (
	"context"
	"fmt"
	"log"
	"os"

	"github.com/google/gopacket"

	"uplens/layers"
	"uplens/session"
)

func main() {
	datagram := []byte{0x87, 0xd1, 7, 0x07, 0xd0, 2, 0x02, 0x80, 0x03, 0x02, 0x58, 0x00}
	header, pdu := layers.CompressedRTP{Nb: true}, layers.IuUP{}
	var found []gopacket.LayerType
	if err := gopacket.NewDecodingLayerParser(layers.LayerTypeMux, new(layers.Mux), &header, &pdu).DecodeLayers(datagram, &found); err != nil {
		log.Fatal(err)
	}
	fmt.Println(found, "RFCI", pdu.RFCI)

	report, err := session.CheckFile(context.Background(), os.Args[1], session.Options{})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println("passed:", report.Passed)
	for _, f := range report.Findings {
		fmt.Println(f.Rule, f.Count)
	}
}
