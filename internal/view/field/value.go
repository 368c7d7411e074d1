package field

import (
	"encoding/hex"
	"net/netip"
	"strconv"
	"strings"
	"time"

	"uplens/internal/sys/plaintext"
)

// Value is a number or octets, as the field's Type says.
type Value struct {
	Num   int64
	Bytes []byte
}

// Append writes a value as `tshark -T fields` does. A string comes out harmless to a terminal.
func (f *Field) Append(dst []byte, v Value) []byte {
	switch f.Type {
	case Protocol:
		return append(dst, f.Name...)
	case Group:
		return append(dst, '1')
	case Seconds:
		return AppendSeconds(dst, v.Num, 9)
	case Time:
		return time.Unix(0, v.Num).UTC().AppendFormat(dst, "Jan _2, 2006 15:04:05.000000000 MST")
	case Bytes:
		return hex.AppendEncode(dst, v.Bytes)
	case String:
		return append(dst, plaintext.Line(string(v.Bytes))...)
	case Ether:
		return AppendOctets(dst, v.Bytes)
	case IPv4, IPv6:
		address, _ := netip.AddrFromSlice(v.Bytes)
		return address.AppendTo(dst)
	}
	switch {
	case f.Worded:
		return append(dst, f.Names[v.Num]...)
	case f.Digits > 0:
		return appendPadded(append(dst, "0x"...), uint64(v.Num), 16, f.Digits)
	}
	return strconv.AppendInt(dst, v.Num, 10)
}

// appendPadded writes n with zeros in front, up to the given number of digits.
func appendPadded(dst []byte, n uint64, base, digits int) []byte {
	var room [20]byte
	text := strconv.AppendUint(room[:0], n, base)
	for range digits - len(text) {
		dst = append(dst, '0')
	}
	return append(dst, text...)
}

// AppendSeconds writes nanoseconds as seconds, with up to 9 decimals.
func AppendSeconds(dst []byte, nanoseconds int64, decimals int) []byte {
	n := uint64(nanoseconds)
	if nanoseconds < 0 {
		dst, n = append(dst, '-'), -n
	}
	dst = appendPadded(append(strconv.AppendUint(dst, n/1e9, 10), '.'), n%1e9, 10, 9)
	return dst[:len(dst)-9+decimals]
}

// AppendOctets writes octets as in 01:2f:ff.
func AppendOctets(dst, octets []byte) []byte {
	for i := range octets {
		if i > 0 {
			dst = append(dst, ':')
		}
		dst = hex.AppendEncode(dst, octets[i:i+1])
	}
	return dst
}

// Literal writes a value as a display filter reads it.
func (f *Field) Literal(v Value) string {
	switch {
	case f.Type == String || f.Type == Bytes && len(v.Bytes) == 0:
		return strconv.Quote(string(v.Bytes))
	case f.Type == Time:
		return strconv.Quote(string(f.Append(nil, v)))
	case f.Type == Bytes:
		return string(AppendOctets(nil, v.Bytes))
	}
	return string(f.Append(nil, v))
}

const shownOctets = 36

// show writes a value for a person.
func (f *Field) show(v Value) string {
	name, named := f.Names[v.Num]
	switch {
	case f.Type == Bytes && len(v.Bytes) == 0:
		return "none"
	case f.Type == Bytes && len(v.Bytes) > shownOctets:
		return hex.EncodeToString(v.Bytes[:shownOctets]) + "..."
	case f.Type == Seconds:
		return string(f.Append(nil, v)) + " seconds"
	case f.Type == Bool && !named:
		return [...]string{"False", "True"}[v.Num&1]
	case f.Type == Bool:
		return name
	case named && !f.Worded:
		return strings.TrimSpace(name) + " (" + string(f.Append(nil, v)) + ")"
	}
	return string(f.Append(nil, v))
}
