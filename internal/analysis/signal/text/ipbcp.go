package text

import "bytes"

// IsIPBCP reports whether p is an IPBCP message, bare or after its BCTP header (Q.1990).
func IsIPBCP(p []byte) bool {
	return len(p) > 5 && (hasPrefix(p, "v=0") || hasPrefix(p[2:], "v=0")) && bytes.Contains(p, ipbcpAttribute)
}

var ipbcpAttribute = []byte("a=ipbcp:")

// FindIPBCP returns the IPBCP message (Q.1970) inside a binary message, or nil.
func FindIPBCP(p []byte) []byte {
	before, _, found := bytes.Cut(p, ipbcpAttribute)
	start := bytes.LastIndex(before, []byte("v=0"))
	if !found || start < 0 {
		return nil
	}
	end := start
	for end < len(p) && (isSpace(p[end]) || p[end] >= ' ' && p[end] <= '~') {
		end++
	}
	return p[start:end]
}
