package layers

// Parameter is one index that the AMR encoder puts out.
type Parameter struct {
	Name     string
	Subframe int // 1 to 4, or 0 for a parameter of the whole frame
	Width    int // in bits
	Value    uint16
}

// AMRParameters undoes the bit order of TS 26.101 §4.1.1 and returns the parameters of an AMR
// speech frame (TS 26.090 §7) or SID (TS 26.092 §7), in the encoder's order. It returns nil
// for another frame type and for a frame that is cut short. It does not apply to AMR-WB.
func AMRParameters(ft FrameType, frame Bits) []Parameter {
	size, _ := CodecAMR.FrameBits(ft)
	if ft > FrameTypeSID || frame.Len < size {
		return nil
	}
	encoded := make([]uint16, size)
	for j := range size {
		at, reordered := EncoderBit(ft, j)
		if !reordered {
			at = j
		}
		encoded[at] = uint16(frame.Uint(j, 1))
	}
	var list []Parameter
	take := func(subframe int, fields ...parameterField) {
		for _, f := range fields {
			p := Parameter{Name: f.name, Subframe: subframe, Width: f.width}
			for _, bit := range encoded[:f.width] {
				p.Value = p.Value<<1 | bit
			}
			list, encoded = append(list, p), encoded[f.width:]
		}
	}
	layout := &amrLayouts[ft]
	take(0, layout.frame...)
	for i := 0; i < 4 && ft != FrameTypeSID; i++ {
		take(i+1, parameterField{"adaptive codebook index", layout.lag[i]})
		take(i+1, layout.subframe...)
		if ft == 0 && i%2 == 0 { // 4.75 quantises the gains of two subframes together
			take(i+1, parameterField{"codebook gains", 8})
		}
	}
	return list
}

type parameterField struct {
	name  string
	width int
}

var amrLayouts = [...]struct {
	frame    []parameterField
	lag      [4]int
	subframe []parameterField // what follows the lag
}{
	{lsf(8, 8, 7), [4]int{8, 4, 4, 4}, pulses(7, 2)},
	{lsf(8, 8, 7), [4]int{8, 4, 4, 4}, pulses(7, 2, parameterField{"codebook gains", 6})},
	{lsf(8, 9, 9), [4]int{8, 4, 8, 4}, pulses(9, 2, parameterField{"codebook gains", 6})},
	{lsf(8, 9, 9), [4]int{8, 4, 8, 4}, pulses(11, 3, parameterField{"codebook gains", 7})},
	{lsf(8, 9, 9), [4]int{8, 5, 8, 5}, pulses(13, 4, parameterField{"codebook gains", 7})},
	{lsf(9, 9, 9), [4]int{8, 6, 8, 6}, pulses(13, 4, parameterField{"adaptive codebook gain", 4}, parameterField{"fixed codebook gain", 5})},
	{lsf(8, 9, 9), [4]int{8, 5, 8, 5}, []parameterField{
		{"signs of pulses 1 and 5", 1}, {"signs of pulses 2 and 6", 1}, {"signs of pulses 3 and 7", 1}, {"signs of pulses 4 and 8", 1},
		{"positions of pulses 1, 2 and 5", 10}, {"positions of pulses 3, 6 and 7", 10}, {"positions of pulses 4 and 8", 7},
		{"codebook gains", 7},
	}},
	{
		[]parameterField{{"LSF submatrix 1", 7}, {"LSF submatrix 2", 8}, {"LSF submatrix 3 and its sign", 9}, {"LSF submatrix 4", 8}, {"LSF submatrix 5", 6}},
		[4]int{9, 6, 9, 6},
		[]parameterField{
			{"adaptive codebook gain", 4},
			{"sign and position of pulse 1", 4}, {"sign and position of pulse 2", 4}, {"sign and position of pulse 3", 4},
			{"sign and position of pulse 4", 4}, {"sign and position of pulse 5", 4},
			{"position of pulse 6", 3}, {"position of pulse 7", 3}, {"position of pulse 8", 3},
			{"position of pulse 9", 3}, {"position of pulse 10", 3},
			{"fixed codebook gain", 5},
		},
	},
	{frame: append(append([]parameterField{{"LSF reference vector", 3}}, lsf(8, 9, 9)...), parameterField{"frame energy", 6})},
}

func lsf(first, second, third int) []parameterField {
	return []parameterField{{"LSF subvector 1", first}, {"LSF subvector 2", second}, {"LSF subvector 3", third}}
}

func pulses(positions, signs int, gains ...parameterField) []parameterField {
	return append([]parameterField{{"pulse positions", positions}, {"pulse signs", signs}}, gains...)
}
