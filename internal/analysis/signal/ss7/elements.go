package ss7

// EachElement visits the information elements of a BSSMAP message, each whole and by its value, up to one that overruns.
// It reports whether none did.
func EachElement(p []byte, visit func(element, value []byte)) (whole bool) {
	for len(p) > 0 {
		size, header := int(fixedSizes[p[0]]), 1
		if size == 0 && len(p) > 1 {
			size, header = 2+int(p[1]), 2
		}
		if size == 0 || size > len(p) {
			return false
		}
		visit(p[:size], p[header:size])
		p = p[size:]
	}
	return true
}
