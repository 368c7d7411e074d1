package signal

import (
	"bytes"
	"encoding/binary"

	"uplens/internal/analysis/signal/rsl"
	"uplens/internal/analysis/signal/ss7"
	"uplens/internal/analysis/signal/text"
)

// measure returns the size of the message, or of the octets to skip, that p starts with; 0 when
// more is needed to tell.
func (f *flow) measure(p []byte) (size int, message bool) {
	switch {
	case f.content == contentIPA:
		if len(p) < ss7.IPAHeaderLen {
			return 0, false
		} else if p[2] >= ss7.IPAOsmo {
			return ss7.IPALength(p), true
		}
	case f.content == contentAbis:
		if len(p) < ss7.IPAHeaderLen {
			return 0, false
		} else if startsAbisFrame(p) {
			return ss7.IPALength(p), true
		}
	case f.content == contentTPKT:
		if len(p) < text.TPKTHeaderLen {
			return 0, false
		} else if size = int(binary.BigEndian.Uint16(p[2:])); p[0] == text.TPKTVersion && size >= text.TPKTHeaderLen {
			return size, true
		}
	case p[0] == '\r' || p[0] == '\n':
		return len(p) - len(skipKeepAlive(p)), false
	case text.IsSIP(p):
		if size = text.SIPLength(p); size == 0 && len(p) > maxMessage {
			return len(p), true
		} else if size >= 0 {
			return size, true
		}
	case len(p) < longestUnsure && !bytes.ContainsRune(p, '\n'):
		return 0, false
	}
	return f.junk(p), false
}

// junk returns how much of p, which does not start with a message, can be dropped at once.
func (f *flow) junk(p []byte) int {
	if f.content != contentSIP {
		return 1 + f.findStart(p[1:])
	}
	_, rest, _ := bytes.Cut(p, []byte("\n"))
	return len(p) - len(rest)
}

// findStart returns where the first message in p starts, or len(p).
func (f *flow) findStart(p []byte) int {
	if streamContent(p) == f.content {
		if f.content == contentSIP {
			return len(p) - len(skipKeepAlive(p)) // these line ends may belong to the message before
		}
		return 0
	}
	if f.wholeFrames(p) {
		return 0
	}
	for i := 1; i < len(p); i++ {
		switch rest := p[i:]; {
		case f.content == contentSIP && p[i-1] == '\n' && text.IsSIP(rest),
			f.content == contentTPKT && isTPKT(rest),
			f.content == contentAbis && len(rest) > ss7.IPAHeaderLen && startsAbisFrame(rest) && rsl.Is(rest[ss7.IPAHeaderLen:]),
			f.content == contentIPA && len(rest) > ss7.IPAHeaderLen && rest[2] != ss7.IPAControl && ss7.IPALength(rest) <= len(rest) && isIPA(rest):
			return i
		}
	}
	return len(p)
}

// wholeFrames reports whether p is nothing but frames of IPA. Most hold nothing that would show the flow's content.
func (f *flow) wholeFrames(p []byte) bool {
	for len(p) > ss7.IPAHeaderLen {
		starts := f.content == contentIPA && ss7.StartsIPA(p) || f.content == contentAbis && startsAbisFrame(p)
		size := ss7.IPALength(p)
		if !starts || size == ss7.IPAHeaderLen || size > len(p) {
			return false
		}
		p = p[size:]
	}
	return len(p) == 0
}
