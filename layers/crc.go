package layers

import "encoding/binary"

// The Iu UP CRCs (TS 25.415 §6.6.3.8, §6.6.3.9) start at zero and take the top bit first.
// Both registers are kept in the top bits of 16, so that one table builder serves.
var (
	headerCRCTables  = crcTables(0x2f << 10)
	payloadCRCTables = crcTables(0x233 << 6)
)

// crcTables returns, in table k, the CRC of each octet followed by k zero octets.
func crcTables(polynomial uint16) *[8][256]uint16 {
	var t [8][256]uint16
	for octet := range 256 {
		crc := uint16(octet) << 8
		for k := range t {
			for range 8 {
				crc = crc<<1 ^ polynomial*(crc>>15)
			}
			t[k][octet] = crc
		}
	}
	return &t
}

func iuHeaderCRC(octet0, octet1 byte) uint8 {
	return uint8((headerCRCTables[1][octet0] ^ headerCRCTables[0][octet1]) >> 10)
}

func iuPayloadCRC(data []byte) uint16 {
	t := payloadCRCTables
	var crc uint16
	for ; len(data) >= 8; data = data[8:] {
		crc ^= binary.BigEndian.Uint16(data)
		crc = t[7][crc>>8] ^ t[6][byte(crc)] ^ t[5][data[2]] ^ t[4][data[3]] ^
			t[3][data[4]] ^ t[2][data[5]] ^ t[1][data[6]] ^ t[0][data[7]]
	}
	for _, octet := range data {
		crc = crc<<8 ^ t[0][byte(crc>>8)^octet]
	}
	return crc >> 6
}

// amrFrameCRC is the CRC of RFC 4867 §4.4.2.1 over a frame's class A bits.
func amrFrameCRC(classA Bits) uint8 {
	var crc uint8
	for i := range classA.Len {
		crc = crc>>1 ^ 0xb8*((crc^uint8(classA.Uint(i, 1)))&1)
	}
	return crc
}
