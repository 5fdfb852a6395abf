package marklist

import (
	"strings"
	"testing"
)

var tenSeconds = Options{EpochS: 10}

func TestEpochsStandWhereTheirRowsSay(t *testing.T) {
	for _, c := range []struct {
		text    string
		options Options
		want    string
	}{
		{"Epoch,Stage\n1,W\n2,W\n4,N\n5,N\n6,R\n", tenSeconds, "wake 0+20, nrem 30+20, rem 50+10"},
		{"Stage,Epoch No.\nR,5\nN,4\nN,3\nW,2\nW,1\n", tenSeconds, "wake 0+20, nrem 20+20, rem 40+10"},
		{"epoch,stage\n3,N\n0,W\n7,R\n", tenSeconds, "wake 0+10, nrem 30+10, rem 70+10"},
		{"epoch,label\n1,W\n3,N\n7,R\n", tenSeconds, "wake 0+10, nrem 20+10, rem 60+10"},
		{",stage\n0,W\n1,W\n2,W\n5,N\n6,N\n", tenSeconds, "wake 0+30, nrem 50+20"},
		{"1,W\n2,W\n3,W\n4,W\n\n6,N\n7,N\n8,N\n9,N\n", tenSeconds, "wake 0+40, nrem 50+40"},
		{"Epoch,Stage\n361,W\n362,N\n", Options{EpochS: 10, ShiftS: 3600}, "wake 3600+10, nrem 3610+10"},
		{"sec,stage\n0,W\n10,W\n20,W\n50,N\n60,N\n", tenSeconds, "wake 0+30, nrem 50+20"},
		{"Zeit,Stage\n0:00:10,W\n0:00:20,W\n0:00:30,N\n", tenSeconds, "wake 10+20, nrem 30+10"},
		{"?\nW\nW\nN\nN\nN\n", tenSeconds, "? 0+10, wake 10+20, nrem 30+30"},
		{"drowsy\nW\nW\nW\nW\ndrowsy\nN\nN\nN\nN\n", tenSeconds, "drowsy 0+10, wake 10+40, drowsy 50+10, nrem 60+40"},
		{"x\nW\nN\n", tenSeconds, "wake 0+10, nrem 10+10"},
		{"0\nW\nN\n", tenSeconds, "wake 0+10, nrem 10+10"},
		{"rat7\nW\nN\n", tenSeconds, "wake 0+10, nrem 10+10"},
		{"channel,stage\nEEG+EMG,W\nEEG+EMG,N\n", tenSeconds, "wake 0+10, nrem 10+10"},

		// Each recording, animal or scorer counts from its own start.
		{"recording,stage\na,W\na,N\nb,N\nb,R\n", tenSeconds, "a: wake 0+10, nrem 10+10; b: nrem 0+10, rem 10+10"},
		{"recording,stage\na,W\n,N\nb,N\n,R\n", tenSeconds, "a: wake 0+10, nrem 10+10; b: nrem 0+10, rem 10+10"},
		{"rat,epoch,stage\na,1,W\nb,1,N\na,2,N\nb,2,R\n", tenSeconds, "a: wake 0+10, nrem 10+10; b: nrem 0+10, rem 10+10"},
		{"source,time,stage\na,0,W\nb,0,N\na,4,N\nb,4,R\n", Options{}, "a: wake 0+4, nrem 4+4; b: nrem 0+4, rem 4+4"},
	} {
		file, err := read(c.text, c.options)
		if err != nil {
			t.Errorf("%q: %v", c.text, err)
			continue
		}
		var lists []string
		for _, l := range file.Lists {
			lists = append(lists, strings.TrimPrefix(l.Recording+l.Source+": "+brief(l.Marks, file.Faults), ": "))
		}
		if got := strings.Join(lists, "; "); got != c.want {
			t.Errorf("%q\ngave %s\nwant %s", c.text, got, c.want)
		}
	}
}

func TestEpochsOfDoubtfulPlaceAreRefused(t *testing.T) {
	for text, want := range map[string]string{
		"Epoch,Stage\n3,W\n4,W\n5,N\n":                     "--shift-s",
		"scorer,epoch,stage\nA,1,W\nA,2,W\nB,1,W\nB,2,N\n": "lines 2 and 4 give the same epoch",
		"Epoch,Stage\n1,W\n2,W\nEpoch,Stage\n1,N\n2,N\n":   "line 4",
		"Epoch,Stage\n1,W\n2,W\n3,W\n,W\n7,N\n8,N\n":       "line 5",
		"sec,stage\n10,W\n20,W\n30,N\n":                    "--shift-s",
		"Stage\nW\nW\nStage\nN\nN\nN\n":                    "line 4 repeats the header",
		"W\nW\n\nN\nN\n":                                   "line 3 is empty",
	} {
		if _, err := read(text, tenSeconds); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q gave %v; want %q", text, err, want)
		}
	}
}

func TestASecondScorersColumnIsNamed(t *testing.T) {
	for text, warns := range map[string]bool{
		"epoch,scorer1,scorer2\n1,W,W\n2,W,N\n":           true,
		"stage,corrected\nW,W\nW,N\n":                     true,
		"Wake,1\nNREM,2\na_Numeric,b_Numeric\n1,1\n1,2\n": true,
		"stage,copy\nW,wake\nN,nrem\n":                    false,
	} {
		file, err := read(text, tenSeconds)
		if err != nil || strings.Contains(strings.Join(file.Warnings, ""), "holds other stages") != warns {
			t.Errorf("%q gave %v, %v", text, file, err)
		}
	}
}
