package stats_test

import (
	"fmt"
	"math"
	"testing"
	"time"

	"uplens/layers"
	"uplens/stats"
)

const ms = time.Millisecond

func ExampleJitter() {
	var j stats.Jitter
	j.Add(36*time.Millisecond, 20*time.Millisecond) // 16 ms late
	j.Add(20*time.Millisecond, 20*time.Millisecond)
	fmt.Println(j.Now(), j.Mean(), j.Max())
	// Output: 937.5µs 968.75µs 1ms
}

func ExampleMOS() {
	mos, _ := stats.MOS(stats.Impairments{Codec: layers.CodecEFR, Loss: 0.02})
	fmt.Printf("%.1f\n", mos)
	// Output: 3.7
}

func TestJitter(t *testing.T) {
	var j stats.Jitter
	if j.Add(160*ms, 160*ms); j.Max() != 0 || new(stats.Jitter).Mean() != 0 {
		t.Errorf("a pause counts as %v of jitter", j.Max())
	}
	for range 200 {
		j.Add(25*ms, 20*ms)
		j.Add(15*ms, 20*ms)
	}
	if (j.Now() - 5*ms).Abs() > time.Microsecond {
		t.Errorf("early and late by 5 ms in turn gives %v", j.Now())
	}
}

// The values are worked out from the rating R of ITU-T G.107, and of G.107.1 for AMR-WB.
func TestMOS(t *testing.T) {
	for name, c := range map[string]struct {
		in   stats.Impairments
		want float64
	}{
		"PCM, R 93.2":                      {stats.Impairments{Codec: layers.CodecPCM}, 4.41},
		"PCM at 5% loss, R 77.4":           {stats.Impairments{Codec: layers.CodecPCM, Loss: 0.05}, 3.92},
		"EFR, R 88.2":                      {stats.Impairments{Codec: layers.CodecEFR}, 4.29},
		"EFR at 10% loss, R 43.2":          {stats.Impairments{Codec: layers.CodecEFR, Loss: 0.1}, 2.22},
		"the same in bursts, R 28.2":       {stats.Impairments{Codec: layers.CodecEFR, Loss: 0.1, MeanBurst: 5}, 1.54},
		"FR, R 73.2":                       {stats.Impairments{Codec: layers.CodecFR}, 3.74},
		"HR, R 70.2":                       {stats.Impairments{Codec: layers.CodecHR}, 3.61},
		"AMR 12.2, R 88.2":                 {stats.Impairments{Codec: layers.CodecAMR, Modes: [9]uint64{7: 10}}, 4.29},
		"AMR in two modes, R 70.2":         {stats.Impairments{Codec: layers.CodecAMR, Modes: [9]uint64{0: 3, 7: 1}}, 3.61},
		"AMR-WB 12.65, R 116 of 129":       {stats.Impairments{Codec: layers.CodecAMRWB, Modes: [9]uint64{2: 1}}, 4.34},
		"AMR-WB 12.65 at 1% loss, R 100.5": {stats.Impairments{Codec: layers.CodecAMRWB, Modes: [9]uint64{2: 1}, Loss: 0.01}, 3.94},
		"AMR-WB 12.65 at 5% loss, R 71.9":  {stats.Impairments{Codec: layers.CodecAMRWB, Modes: [9]uint64{2: 1}, Loss: 0.05}, 2.88},
		"AMR-WB 23.05 at 3% loss, R 90.9":  {stats.Impairments{Codec: layers.CodecAMRWB, Modes: [9]uint64{7: 1}, Loss: 0.03}, 3.62},
		"AMR-WB 23.85 at 10% loss, R 62.6": {stats.Impairments{Codec: layers.CodecAMRWB, Modes: [9]uint64{8: 1}, Loss: 0.1}, 2.50},
		"AMR-WB in two modes, R 74.5":      {stats.Impairments{Codec: layers.CodecAMRWB, Modes: [9]uint64{2: 1, 8: 1}, Loss: 0.05}, 2.98},
		"AMR-WB 12.65 in bursts, R 55.7":   {stats.Impairments{Codec: layers.CodecAMRWB, Modes: [9]uint64{2: 1}, Loss: 0.05, MeanBurst: 4}, 2.22},
		"all lost":                         {stats.Impairments{Codec: layers.CodecHR, Loss: 1}, 1},
		"data":                             {stats.Impairments{Codec: layers.CodecCSData}, 0},
		"AMR without speech":               {stats.Impairments{Codec: layers.CodecAMR}, 0},
	} {
		if got, ok := stats.MOS(c.in); !(math.Abs(got-c.want) < 0.006) || ok != (c.want != 0) {
			t.Errorf("%s: got %.3f, %v; want %.2f", name, got, ok, c.want)
		}
	}
}

// G.107 holds up to a loss of 20%.
func TestMOSNeverRisesWithLoss(t *testing.T) {
	for codec := layers.CodecAMR; codec <= layers.CodecPCM; codec++ {
		for _, burst := range []float64{0, 1, 1.5, 2, 3, 10} {
			last := 4.5
			for percent := range 21 {
				mos, _ := stats.MOS(stats.Impairments{Codec: codec, Modes: [9]uint64{2: 1}, Loss: float64(percent) / 100, MeanBurst: burst})
				if mos > last || mos < 1 {
					t.Errorf("%v in bursts of %v: %.3f at %d%% after %.3f", codec, burst, mos, percent, last)
					break
				}
				last = mos
			}
		}
	}
}
