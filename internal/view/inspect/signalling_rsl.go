package inspect

import "uplens/internal/view/field"

var (
	rsl = Fields.Protocol("gsm_abis_rsl", "Radio Signalling Link")
	_   = rsl.Hex("gsm_abis_rsl.msg_type", "Message type", 8)
	_   = rsl.Uint("gsm_abis_rsl.ch_no_Cbits", "Channel", 5)
	_   = rsl.Uint("gsm_abis_rsl.ch_no_TN", "Timeslot", 3)
	_   = rsl.Of(field.IPv4, "gsm_abis_rsl.ipacc.local_ip", "Local IP address")
	_   = rsl.Of(field.IPv4, "gsm_abis_rsl.ipacc.remote_ip", "Remote IP address")
	_   = rsl.Uint("gsm_abis_rsl.ipacc.local_port", "Local RTP port", 16)
	_   = rsl.Uint("gsm_abis_rsl.ipacc.remote_port", "Remote RTP port", 16)
	_   = rsl.Hex("gsm_abis_rsl.ipacc.speech_mode_m", "Direction", 4).Listing("Send and receive", "Receive only", "Send only")
	_   = rsl.Hex("gsm_abis_rsl.ipacc.speech_mode_s", "Codec", 4).Named(field.Names{0: "FR", 1: "EFR", 2: "AMR FR", 3: "HR", 5: "AMR HR"})
	_   = rsl.Uint("gsm_abis_rsl.ipacc.rtp_payload", "RTP payload type", 8)
)
