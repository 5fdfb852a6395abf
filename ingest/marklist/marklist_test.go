package marklist

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/eegdb/eegdb/internal/file/sheet"
	"github.com/eegdb/eegdb/internal/testkit/realdata"
)

func read(text string, options Options) (*File, error) {
	tables, err := sheet.Parse([]byte(text))
	if err != nil {
		return nil, err
	}
	return parse(tables, options)
}

// brief writes marks as "kind onset+duration" and faults as "!line".
func brief(marks []Mark, faults []Fault) string {
	var words []string
	for _, m := range marks {
		words = append(words, fmt.Sprintf("%s %g+%g", m.Kind, m.Onset, m.Duration))
	}
	for _, f := range faults {
		words = append(words, fmt.Sprint("!", f.Line))
	}
	return strings.Join(words, ", ")
}

func starting(clock string, hours float64) Options {
	start, _ := time.Parse(time.DateTime, "2024-03-25 "+clock)
	return Options{Kind: "swd", Describe: func(string) Recording { return Recording{Start: start, Duration: hours * 3600} }}
}

func asClock(o Options) Options { o.Times = Clock; return o }

var swd = Options{Kind: "swd"}

var layouts = []struct {
	text    string
	options Options
	want    string
}{
	{"onset_s,duration_s,kind\n1.5,2,SWD\n9,1,Sleep spindle\n", Options{}, "swd 1.5+2, spindle 9+1"},
	{"Крыса 7\n\nНачало, с;Конец, с;Тип\n1,5;3,5;ПВР\n", Options{}, "swd 1.5+2"},
	{"Start (min),Duration (ms)\n2,1500\n", swd, "swd 120+1.5"},
	{"onset\tduration\ttrial_type\tsample\n1\t2\tswd\t400\n5\tn/a\tinjection\t2000\n", Options{}, "swd 1+2, injection 5+0"},
	{"[scorer]\n  10.5\t 0.7\n  20.0\t 1.0\n", swd, "swd 10.5+0.7, swd 20+1"},
	{"10 14\n20 26\n31 33\n", swd, "swd 10+4, swd 20+6, swd 31+2"},
	{"1,10,14,4\n2,20,26,6\n", swd, "swd 10+4, swd 20+6"},
	{"1,2\n", Options{Kind: "swd", Columns: []string{"onset", "duration"}}, "swd 1+2"},
	{"start,end\n0:00:10,0:00:12.5\n25:00:00,25:00:01\n", swd, "swd 10+2.5, swd 90000+1"},
	{"start,end\n1:10.5,1:12.0\n", swd, "swd 70.5+1.5"},
	{"time,event\n5,SWD start\n8,SWD end\n", Options{}, "swd 5+3"},
	{"start,end\n5,3\nx,9\n10,\n20,22\n20,22\nTotal,46\n", swd, "swd 20+2, !2, !3, !4, !6, !7"},
	{"start,end,duration\n5,9,4\n10,30,2\n", swd, "swd 5+4, !3"},
	{"onset,duration\n1,2\n3,1\n4000,2\n", starting("08:00:00", 1), "swd 1+2, swd 3+1, !4"},
	{"onset,duration\n1.2,0.2\n1.45,0.1\n", swd, "swd 1.2+0.2, swd 1.45+0.1"},

	// Clock times, where the recording settles it or the user says so.
	{"start,end\n09:00:10,09:00:12\n", starting("09:00:00", 2), "swd 10+2"},
	{"start,end\n01:00:10,01:00:12\n", starting("09:00:00", 2), "swd 3610+2"},
	{"start,end\n23:59:58,00:00:03\n00:10:00,00:10:02\n", starting("23:00:00", 6), "swd 3598+5, swd 4200+2"},
	{"start,end\n11:30:00 PM,11:30:04 PM\n12:30:00 AM,12:30:04 AM\n", starting("23:00:00", 0), "swd 1800+4, swd 5400+4"},
	{"start,duration\n10:00:00,1\n22:00:00,1\n08:00:00,1\n10:00:00,1\n", asClock(starting("09:00:00", 48)), "swd 3600+1, swd 46800+1, swd 82800+1, swd 90000+1"},
	{"start,duration\n22:00:00,1\n2:10:00,1\n22:20:00,1\n", asClock(swd), "swd 7800+1, swd 79200+1, swd 80400+1"},
	{"start,duration\n08:59:58,1\n09:00:10,1\n09:00:20,1\n", asClock(starting("09:00:00", 0)), "swd 10+1, swd 20+1, !2"},
	{"start,end\n26.03.2024 09:00:00,26.03.2024 09:00:04\n", starting("09:00:00", 48), "swd 86400+4"},
	{"date,start,end\n25.03.2024,10:00:00,10:00:04\n26.03.2024,11:00:00,11:00:04\n", asClock(starting("09:00:00", 48)), "swd 3600+4, swd 93600+4"},
	{"date,start,end\n26.03.2024,11:00:00,11:00:04\n", asClock(starting("09:00:00", 72)), "swd 93600+4"},
	{"date,start,end\n26.03.2024,00:10:00,00:10:04\n", starting("22:00:00", 4), "swd 7800+4"},
	{"date,start,end\n25.03.2024,00:10:00,00:10:04\n", asClock(starting("22:00:00", 4)), "swd 7800+4"},
	{"date,start,end\n01.01.2025,10:00:00,10:00:04\n", asClock(starting("09:00:00", 2)), "swd 3600+4"},
	{"clock_start,clock_end\n00:10:00,00:10:04\n", starting("22:00:00", 4), "swd 7800+4"},
	{"Elapsed time,marker\n00:10:00,swd1\n00:10:04,swd2\n", starting("22:00:00", 4), "swd 600+4"},
	{"start,end,start (clock)\n600,604,22:10:00\n", starting("22:00:00", 4), "swd 600+4"},

	// The unit stands under the header, in a title or in a column.
	{"Start,End\n(min),(min)\n1,2\n3,4\n", swd, "swd 60+60, swd 180+60"},
	{"Start,Duration\ns,[ms]\n1,500\n", swd, "swd 1+0.5"},
	{"Time unit: min\nStart,End\n1,2\n", swd, "swd 60+60"},
	{"# All times are in ms\n10000 14000\n20000 26000\n31000 33000\n", swd, "swd 10+4, swd 20+6, swd 31+2"},
	{"Time in hours,6\nStart,End\n1,2\n", swd, "swd 1+1"},
	{"onset,duration,unit\n1000,500,ms\n9,1,s\n", swd, "swd 1+0.5, swd 9+1"},
	{"onset,duration,amplitude,unit\n1,2,300,uV\n", swd, "swd 1+2"},
	{"time,stage\nmin,\n0,W\n0.5,W\n1,N\n", Options{}, "wake 0+60, nrem 60+30"},

	// Bouts among which some are no stages.
	{"onset,duration,stage\n0,10,W\n10,5,SWD\n15,5,W\n20,5,SWD\n25,10,NR\n", Options{}, "wake 0+10, swd 10+5, wake 15+5, swd 20+5, nrem 25+10"},
	{"onset,duration,stage\n0,10,1\n10,10,2\n20,10,9\n", Options{Stages: []string{"1=wake", "2=nrem"}}, "wake 0+10, nrem 10+10, 9 20+10"},

	// The kind stands in a title or a header.
	{"[vis1_Spindles/C3-A1]\n  10.5\t 0.7\n  20.0\t 1.0\n", Options{}, "spindle 10.5+0.7, spindle 20+1"},
	{"swd1,swd2\n1,3\n", Options{}, "swd 1+2"},
	{"SWD start,SWD end\n1,3\n", Options{}, "swd 1+2"},
	{"Spindle onset (min),Spindle duration (ms)\n1,500\n", Options{path: "swd/swd_study.csv"}, "spindle 60+0.5"},
	{"Rat 7: spike-wave discharges\nstart,end\n1,3\n", Options{}, "swd 1+2"},
	{"start,end\n1,3\n", Options{path: "rat7_SWD.csv"}, "swd 1+2"},
	{"SWD start,SWD end\n1,3\n", Options{Kind: "seizure"}, "seizure 1+2"},

	// Paired markers.
	{"time,marker\n1,ds1\n2,swd1\n3,swd2\n9,ds2\n", Options{}, "ds 1+8, swd 2+1"},
	{"time,marker\n1,swd1\n5,swd1\n6,swd2\n7,swd2\n10,swd1\n", Options{}, "swd 5+1, !2, !5, !6"},
	{"time,marker\n1,swd1\n1,swd1\n3,swd2\n9,swd1\n8,swd2\n", Options{}, "swd 1+2, !3, !6"},
	{"time,marker\n1,swd1\n2,sdw2\n5,sdw1\n6,swd2\n10,swd1\n11,swd2\n", Options{}, "swd 10+1, !2, !3, !4, !5"},
	{"time,marker\n1,swd1\n?,swd2\n5,swd\n6,swd2\n10,swd1\n11,swd2\n", Options{}, "swd 10+1, !2, !3, !4, !5"},
}

func TestLayouts(t *testing.T) {
	for _, c := range layouts {
		file, err := read(c.text, c.options)
		if err != nil {
			t.Errorf("%q: %v", c.text, err)
		} else if got := brief(file.Lists[0].Marks, file.Faults); got != c.want {
			t.Errorf("%q\ngave %s\nwant %s", c.text, got, c.want)
		}
	}
}

func TestDoubtfulListsAreRefusedWithTheRemedy(t *testing.T) {
	for _, c := range []struct {
		text    string
		options Options
		want    string
	}{
		{"start,end\n09:48:22,09:48:26\n", swd, "--times"},
		{"start,end\n10:00:00,10:00:04\n", starting("09:00:00", 24), "--times"},
		{"start,end\n12:30,12:45\n", swd, "--times"},
		{"onset,duration\n1,2\n", Options{}, "--kind"},
		{"onset,duration\n1,2\n", Options{path: "swd/rat7.csv"}, "--kind"},
		{"onset,duration\n1,2\n", Options{path: "non-SWD.csv"}, "--kind"},
		{"SWD and spindles\nonset,duration\n1,2\n", Options{path: "swd.csv"}, "--kind"},
		{"start,end,start,end\n1,2,5,6\n", swd, "both hold onsets"},
		{"SWD start,SWD end,spindle start,spindle end\n1,2,5,6\n", swd, "both hold onsets"},
		{"1,2\n10,20\n", swd, "--columns"},
		{"t0,t1\n10,14\n20,26\n", swd, "--columns"},
		{"onset;duration\n1,234;2\n", swd, "thousands"},
		{"onset,duration\n1,5,2,5\n", swd, "decimal points"},
		{"start,end\n45376.5,45376.5001\n", swd, "spreadsheet's days"},
		{"onset,duration\n1,900\n5,800\n9,700\n20,900\n", swd, "duration_ms"},
		{"onset,duration\n5000,1\n6000,1\n", starting("08:00:00", 1), "outside the recording"},
		{"recording,strain,onset,duration\na,Wistar,1,1\na,GAERS,5,1\n", swd, "two strains"},
		{"onset,duration,stage\n0,4,1\n", Options{Stages: []string{"1=wake", "1=rem"}}, "two meanings"},
		{"onset,duration,stage\n0,4,1\n", Options{Stages: []string{"1=nerm"}}, "1=nrem"},
		{"stage,count\nW,3\nNR,2\nR,1\nW,7\n", tenSeconds, "look like bouts"},
		{"stage,frame\nW,0\nNR,1200\nR,9000\n", tenSeconds, "look like bouts"},
		{"onset,duration\nx,y\n", swd, "none of its marks"},
	} {
		if _, err := read(c.text, c.options); err == nil || !strings.Contains(err.Error(), c.want) {
			t.Errorf("%q gave %v; want %q", c.text, err, c.want)
		}
	}
}

func TestWhatIsNotReadIsSaid(t *testing.T) {
	for _, c := range []struct {
		text    string
		options Options
		want    string
	}{
		{"start,end,scorer\n1,5,A\n20,25,B\n", swd, "several scorers"},
		{"start,end,accepted\n1,5,yes\n20,25,no\n", swd, "every row counts"},
		{"day,start,end\n1,30,35\n2,20,25\n", swd, "line 3: the times start again"},
		{"start,end,stage\n1,3,W\n4,6,N\n7,9,R\n", tenSeconds, "--epoch-s is not used"},
		{"onset,duration,stage\n0,20,W\n10,20,N\n", Options{}, "counts for both stages"},

		{"start,end,scorer,accepted,hour\n1,5,A,yes,1\n4000,4005,A,yes,2\n", swd, ""},
		{"recording,day,start,end,scorer\na,1,30,35,A\nb,2,20,25,B\n", swd, ""},
		{"id,start,end,kind\n1,30,35,swd\n2,20,21,spindle\n", swd, ""},
		{"start,end,stage\n0,20,W\n20,50,N\n", tenSeconds, ""},
	} {
		file, err := read(c.text, c.options)
		if err != nil {
			t.Errorf("%q: %v", c.text, err)
		} else if got := strings.Join(file.Warnings, "; "); !strings.Contains(got, c.want) || c.want == "" && got != "" {
			t.Errorf("%q warned of %q; want %q", c.text, got, c.want)
		}
	}
}

func TestOneFaultCostsOnlyItsOwnPair(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for range 300 {
		var lines []string
		var want []Mark
		broken := random.IntN(20)
		for i := range 20 {
			kind := []string{"swd", "ds"}[i%2*random.IntN(2)]
			pair := []string{fmt.Sprintf("%d,%s1", 10*i+5, kind), fmt.Sprintf("%d,%s2", 10*i+8, kind)}
			if side := random.IntN(2); i != broken {
				want = append(want, Mark{Kind: kind, Onset: float64(10*i + 5), Duration: 3})
			} else {
				pair[side] = []string{"", strings.Replace(pair[side], kind, "x"+kind, 1), "x" + pair[side], pair[side][:len(pair[side])-1]}[random.IntN(4)]
			}
			lines = append(lines, pair...)
		}
		text := "time,marker\n" + strings.Join(lines, "\n")
		file, err := read(text, Options{})
		if err != nil || len(file.Faults) == 0 || brief(file.Lists[0].Marks, nil) != brief(want, nil) {
			t.Fatalf("%s\ngave %+v, %v", text, file, err)
		}
	}
}

func TestAnnotations(t *testing.T) {
	at := func(onset, duration float64, text string) Annotation {
		return Annotation{Onset: onset, Duration: duration, Text: text}
	}
	got := brief(FromAnnotations([]Annotation{
		at(0, 30, "Sleep stage 1"), at(1, 0, "swd1"), at(4, 0, "SWD2"), at(5, 0, "Dia1"), at(6, 0, "Dia2"), at(7, 0, "swd1"), at(8, 2, "SWD"), at(30, 30, "Sleep stage 2"),
	}))
	if want := "Sleep stage 1 0+30, swd 1+3, Dia1 5+0, Dia2 6+0, swd1 7+0, swd 8+2, Sleep stage 2 30+30, !6"; got != want {
		t.Errorf("got  %s\nwant %s", got, want)
	}
	got = brief(FromAnnotations([]Annotation{at(1, 0.002, "Comment/swd1"), at(4, 0.002, "Comment/swd2"), at(5, 1, "UserDefined/Spindle"), at(7, 0, "Stimulus/S  1")}))
	if want := "swd 1+3, spindle 5+1, Stimulus/S  1 7+0"; got != want {
		t.Errorf("got  %s\nwant %s", got, want)
	}
}

// The counts are those of the data's README and of a separate count of each marker in Python.
func TestRealLists(t *testing.T) {
	for name, want := range map[string]string{
		"mark-lists/Ati4x1_15m_BL_6h.txt":             "map[ds:57 is:11] [31]",
		"mark-lists/Ati4x1_15m_Dex003(Pharm!)_6h.txt": "map[ds:14 swd:9] []",
		"mark-lists/Ati4x1_15m_H2O_6h.txt":            "map[ds:29 is:6] []",
		"mark-lists/Ati4x3_12m_BL_6h.txt":             "map[ds:18 is:11 swd:61] [78 79]",
		"mark-lists/Ati4x3_9m_Xyl01(Pharm!)_6h.txt":   "map[ds:10 swd:200] [46 47 156 157]",
		"mark-lists/Ati4x3_9m_Xyl01(Pharm!)_6h1.txt":  "map[ds:10 swd:200] [46 47 156 157]",
		"mark-lists/cleaned_ga-kol-31_bazal.xlsx":     "map[swd:368] []",
		"mark-lists/cleaned_ga-kol-4_enj.xlsx":        "map[swd:155] []",
		"mark-lists/epilepsy-times15.xlsx":            "map[swd:124] [30 31 32 33 34 35 36 37 38 39 40 41 42 43 44 45 46 47 48 49 50 51 52 53 54 55 56 57 58]",
		"mark-lists/swd-all.csv":                      "map[swd:6806] []",
		"dreams/Visual_scoring1_excerpt3.txt":         "map[spindle:5] []",
		"dreams/Visual_scoring2_excerpt1.txt":         "map[spindle:115] []",
	} {
		options := swd
		if strings.HasSuffix(name, ".xlsx") {
			options.Times = Clock
		} else if strings.HasPrefix(name, "dreams") {
			options.Kind = ""
		}
		file, err := Read(realdata.Path(t, name), options)
		if err != nil {
			t.Fatal(err)
		}
		counts, lines := map[string]int{}, []int{}
		for _, list := range file.Lists {
			for _, m := range list.Marks {
				counts[m.Kind]++
			}
		}
		for _, fault := range file.Faults {
			lines = append(lines, fault.Line)
		}
		if got := fmt.Sprint(counts, lines); got != want {
			t.Errorf("%s gave %s, want %s", name, got, want)
		}
	}
}

func TestWorkbooksAgreeWithTheTidyList(t *testing.T) {
	tidy, err := Read(realdata.Path(t, "mark-lists", "swd-all.csv"), Options{})
	if err != nil {
		t.Fatal(err)
	}
	for _, name := range []string{"ga-kol-31_bazal", "ga-kol-4_enj"} {
		file, err := Read(realdata.Path(t, "mark-lists", "cleaned_"+name+".xlsx"), asClock(swd))
		if err != nil {
			t.Fatal(err)
		}
		want := tidy.Lists[slices.IndexFunc(tidy.Lists, func(l List) bool { return l.Recording == name })].Marks
		if !slices.EqualFunc(file.Lists[0].Marks, want, func(a, b Mark) bool { return math.Abs(a.Onset-b.Onset)+math.Abs(a.Duration-b.Duration) < 0.003 }) {
			t.Errorf("%s differs from swd-all.csv", name)
		}
	}
}

func FuzzList(f *testing.F) {
	for i, c := range layouts {
		f.Add(c.text, uint8(i))
	}
	for _, text := range []string{"0,A stAr1", "rat,epoch,stage\na,1,W\nb,1,N\na,3,N\n", "?\nW\nN\n", "sec,stage,count\n0,W,1\n4,N,2\n"} {
		f.Add(text, uint8(9))
	}
	f.Fuzz(func(t *testing.T, text string, choice uint8) {
		options := []Options{swd, starting("23:00:00", 6), starting("09:00:00", 0)}[choice%3]
		options.Times = []Times{"", Elapsed, Clock}[choice/3%3]
		options.EpochS = float64(choice / 9 % 2 * 4)
		file, err := read(text, options)
		if err != nil {
			return
		}
		for _, list := range file.Lists {
			for i, m := range list.Marks {
				if !(m.Onset >= 0 && m.Duration >= 0) || math.IsInf(m.Onset+m.Duration, 0) || m.Kind == "" || i > 0 && m.Onset < list.Marks[i-1].Onset {
					t.Fatalf("impossible mark %+v", m)
				}
			}
		}
	})
}

func FuzzAnnotations(f *testing.F) {
	f.Add("swd1|swd2|sdw1|ds start|end ds||Sleep stage 1")
	f.Fuzz(func(t *testing.T, texts string) {
		var annotations []Annotation
		for i, text := range strings.Split(texts, "|") {
			annotations = append(annotations, Annotation{Onset: float64(i), Text: text})
		}
		marks, _ := FromAnnotations(annotations)
		used := len(marks)
		for _, m := range marks {
			if m.Duration > 0 {
				used++
			}
		}
		if used != len(annotations) {
			t.Fatalf("%d annotations became %+v", len(annotations), marks)
		}
	})
}
