package capture

import (
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"strings"
	"unicode"
)

const sniffLen = 512 // enough for a tar header

// Advice for a format that we do not read. FILE stands for the input.
const (
	useEditcap = "convert it with: editcap -F pcapng FILE out.pcapng"
	noIP       = "it holds no IP packets as a rule; if it does, " + useEditcap
)

// foreignFormats are recognised by magic at an offset.
var foreignFormats = []struct {
	offset       int
	magic        string
	name, advice string
}{
	{0, "snoop\x00\x00\x00", "a Sun snoop capture", useEditcap},
	{0, "RTSS", "a Microsoft NetMon 1 capture", useEditcap},
	{0, "GMBU", "a Microsoft NetMon 2 capture", useEditcap},
	{0, "+---------+---------------+----------+", "a Tektronix K12 text trace", useEditcap},
	{0, "Session Transcript", "a Catapult DCT2000 trace", noIP},
	{0, "TRSNIFF data    \x1a", "a Sniffer (DOS) capture", useEditcap},
	{0, "XCP\x00", "a NetXray or Sniffer (Windows) capture", useEditcap},
	{0, "VL\x00\x00", "a NetXray 1 capture", useEditcap},
	{0, "\x7fver", "an OmniPeek capture", useEditcap},
	{0, "ObserverPktBuffer", "a Viavi Observer capture", useEditcap},
	{0, "\x05VNF", "a Visual Networks capture", useEditcap},
	{0, "\xaa\xaa\xaa\xaa", "a 5View capture", useEditcap},
	{0, "iptrace ", "an AIX iptrace capture", useEditcap},
	{0, "TR\x00d\x00\x00\x00", "an HP-UX nettl trace", useEditcap},
	{0, "\x00\x00\x00\x01\x00\x00\x00\x00\x00\x07\xd0\x00", "an HP-UX nettl trace", useEditcap},
	{0, "\xac\x01\x00\x1c", "an Ixia lcap capture", useEditcap},
	{0, "\xab\x01\x00\x1c", "an Ixia lcap capture", useEditcap},
	{0, "btsnoop\x00", "a Bluetooth btsnoop log", "it holds no mobile network traffic"},
	{0, "#!rtpplay", "an rtpdump file", "it has no IP headers; replay it with rtpplay and capture that"},
	{0, "#!AMR", "an AMR audio file", "it holds no packets"},
	{8, "WAVE", "a WAV audio file", "it holds no packets"},
	{0, "PK\x03\x04", "a zip archive", "unpack it with: unzip FILE"},
	{0, "7z\xbc\xaf\x27\x1c", "a 7-Zip archive", "unpack it with: 7z x FILE"},
	{0, "Rar!\x1a\x07", "a RAR archive", "unpack it with: unrar x FILE"},
	{257, "ustar", "a tar archive", "unpack it with: tar xf FILE"},
	{0, "BZh", "compressed with bzip2", "read it with: bzip2 -dc FILE | uplens check -"},
	{0, "\x04\x22\x4d\x18", "compressed with lz4", "read it with: lz4 -dc FILE | uplens check -"},
	{0, "LZIP", "compressed with lzip", "read it with: lzip -dc FILE | uplens check -"},
	{0, "\x1f\x9d", "compressed with compress", "read it with: gzip -dc FILE | uplens check -"},
	{0, "\r\n\r\r\r\n", "a pcapng file that a text-mode transfer has damaged", "copy it again in binary mode"},
	{0, "\xff\xfe", "UTF-16 text", "PowerShell's > does this to a capture; write the file with -w instead"},
}

// foreignError says what the input is, from its first octets, and what to do about it.
func foreignError(head []byte, word string) error {
	head = head[:min(len(head), sniffLen)]
	name, advice := identify(head)
	switch {
	case name != "":
		return fmt.Errorf("is %s, not pcap or pcapng: %s", name, strings.ReplaceAll(advice, "FILE", word))
	case isText(head):
		return errors.New("is text, not a pcap or pcapng capture (tcpdump needs -w; text2pcap converts a hex dump)")
	}
	return fmt.Errorf("is not a pcap or pcapng capture: it begins with % x", head[:min(len(head), 8)])
}

func identify(head []byte) (name, advice string) {
	for _, f := range foreignFormats {
		if len(head) > f.offset && bytes.HasPrefix(head[f.offset:], []byte(f.magic)) {
			return f.name, f.advice
		}
	}
	return "", ""
}

// isERF goes by plausible record headers, since ERF has no magic: a known type, a length that leads
// to the next record, and times that lie close together.
func isERF(b []byte) bool {
	const headerLen, lastType, typePad, day = 16, 29, 48, 86400
	records, first := 0, int64(0)
	for ; len(b) >= headerLen && !isText(b); records++ {
		seconds, kind := int64(binary.LittleEndian.Uint32(b[4:])), b[8]&0x7f
		size := int(binary.BigEndian.Uint16(b[10:]))
		if first == 0 { // a leading metadata record may have no time
			first = seconds
		}
		if kind == 0 || kind > lastType && kind != typePad || size < headerLen || size > 10<<10 ||
			max(seconds-first, first-seconds) > 365*day {
			return false
		}
		if size > len(b) {
			wire := int(binary.BigEndian.Uint16(b[14:]))
			return records > 0 || wire <= size && size-wire < 64
		}
		b = b[size:]
	}
	return records > 0
}

func isText(b []byte) bool {
	odd := 0
	for _, c := range string(b) {
		if unicode.IsControl(c) && !unicode.IsSpace(c) {
			return false
		}
		if c == unicode.ReplacementChar {
			odd++
		}
	}
	return odd*10 <= len(b)
}
