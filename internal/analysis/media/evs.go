package media

import (
	"uplens/dissect"
	"uplens/layers"
)

// EVSPayload reports whether the frames are packed as TS 26.445 annex A says.
func (c *Context) EVSPayload() bool { return c.Params.Carried() == dissect.EVS }

// AllowsEVSRequest reports whether a request for a mode is within what was agreed for the way back.
func (c *Context) AllowsEVSRequest(r layers.EVSRequest) bool {
	id, mode := r.Mode()
	if id == layers.CodecAMRWB {
		return c.Modes == 0 || c.Modes.Has(mode)
	}
	rates, widest := c.EVS.RatesBack, c.EVS.WidestBack
	return (rates == 0 || rates.Has(mode)) && (widest == 0 || r.Coding().Bandwidth <= widest)
}
