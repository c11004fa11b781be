package fit

import (
	"fmt"
	"math"
	"math/rand/v2"
	"regexp"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"
)

func logTimes(n int, low, high float64) []float64 {
	return floats.LogSpan(make([]float64, n), low, high)
}

// table writes f with absolute noise. The format gets the row's number N, and X and Y.
func table(xs []float64, format string, noise float64, f func(float64) float64) string {
	random := rand.New(rand.NewPCG(2, 2))
	var text strings.Builder
	for i, x := range xs {
		y := f(x) + noise*random.NormFloat64()
		text.WriteString(strings.NewReplacer("N", fmt.Sprint(i+1), "X", fmt.Sprintf("%.6g", x), "Y", fmt.Sprintf("%.6g", y)).Replace(format) + "\n")
	}
	return text.String()
}

func decay(time float64) func(float64) float64 {
	return func(t float64) float64 { return math.Exp(-t / time) }
}

// curveRows has 40 rows of a decay.
func curveRows(format string, time float64) string {
	return table(logTimes(40, 0.01, 100), format, 0.001, decay(time))
}

// onBaseline has 40 rows of a g2 of low contrast.
func onBaseline(format string, time float64) string {
	return table(logTimes(40, 0.01, 100), format, 0.0005, func(t float64) float64 { return 1 + 0.1*decay(time)(t) })
}

// traceRows has 90 rows of a count rate.
func traceRows(format string, start float64) string {
	return table(floats.Span(make([]float64, 90), start, start+20), format, 5, func(float64) float64 { return 480 })
}

func lines(text string) []string { return slices.Collect(strings.Lines(text)) }

func interleave(a, b string) (text string) {
	for i, line := range lines(a) {
		text += line + lines(b)[i]
	}
	return text
}

func mustParse(t *testing.T, text string, o Options) *data {
	t.Helper()
	d, err := read(save(t, "data.txt", text), o)
	if err != nil {
		t.Fatal(err)
	}
	return d
}

// checkCurve checks that the data is that of curveRows with the time 2.
func checkCurve(t *testing.T, d *data, points int) {
	t.Helper()
	if len(d.samples) != points {
		t.Fatalf("read %d points, want %d", len(d.samples), points)
	}
	for _, s := range d.samples {
		if math.Abs(s.Y-decay(2)(s.X)) > 0.005 || s.Error != 0 {
			t.Fatalf("read %+v", s)
		}
	}
}

func TestLayouts(t *testing.T) {
	curve, other, commas := curveRows("X\tY", 2), curveRows("X\tY", 20), strings.NewReplacer(".", ",")
	half := len(strings.Join(lines(curve)[:20], ""))
	for name, c := range map[string]struct {
		text    string
		options Options
		// warning is part of the only one.
		warning string
	}{
		"a title between":        {curve + "Run 2\n" + other, Options{}, `block 2 "Run 2"`},
		"an empty line between":  {curve + "\n" + other, Options{}, "block 2"},
		"nothing between":        {curve + other, Options{}, "block 2 (lines 41 to 80)"},
		"the second block":       {other + "&\n" + curve + "&\n", Options{Block: 2}, ""},
		"the second sweep":       {other + curve, Options{Block: 2}, ""},
		"a header again":         {"t\tc\n" + curve + "t\tc\n" + other, Options{}, "block 2"},
		"a header on each page":  {"t\tc\n" + curve[:half] + "t\tc\n" + curve[half:], Options{}, ""},
		"a trace of equal width": {curve + "\n" + traceRows("X\tY", 0.1), siegert, "block 2"},
		"a trace unmarked":       {curve + traceRows("X\tY", 0.1), siegert, "block 2"},
		"a trace that goes on":   {curve + "# counts\n" + traceRows("X\tY", 200), siegert, `block 2 "counts"`},
		"a trace with commas":    {curve + "counts\n" + traceRows("X,Y,Y", 0.1), siegert, `block 2 "counts"`},
		"the trace first":        {"\"Count Rate\"\n" + traceRows("X\tY", 0.1) + "\"Correlation\"\n" + curve, siegert, `read block 2 "Correlation"`},
		"settings and results":   {"Angle\t90\nRuns\t3\n1 2 3\n\nPoints\t40\n" + curve + "\nRadius [nm]\t14.5\nEnd\n", Options{}, ""},
		"a count of rows":        {"40\n" + curve, Options{}, ""},
		"a total under the rows": {"t\tc\n" + curve + "Total\t12.5\n", Options{}, ""},
		"double spacing":         {strings.ReplaceAll(curve, "\n", "\n\n"), Options{}, ""},
		"a comment amid rows":    {curve[:half] + "# gain changed\n" + curve[half:], Options{}, ""},
		"the halves swapped":     {curve[half:] + curve[:half], Options{}, ""},
		"sections":               {"[Header]\nT=298\n[Data]\nTime\tSignal\ns\tV\n" + curve + "[End]\n", Options{}, ""},
		"xvg with legends": {"@ xaxis label \"Time (ps)\"\n@ s0 legend \"a\"\n@ s1 legend \"b\"\n" + curveRows("X 0.001 Y", 2) + "&\n",
			Options{Y: "b"}, ""},
		"an index":               {curveRows("N X Y", 2), Options{}, ""},
		"an index with a name":   {"No.,wait,mod\n" + curveRows("N,X,Y", 2), Options{}, ""},
		"steps before the time":  {curveRows("Xe9 X Y", 2), Options{}, ""},
		"R's write.table":        {"\"t\" \"c\"\n" + curveRows(`"N" X Y`, 2), Options{Y: "c"}, ""},
		"a note on two lines":    {"\"time\n(s)\",c,note\n" + curveRows("X,Y,\"one\ntwo\"", 2), Options{X: "time"}, ""},
		"an empty third column":  {curveRows("X Y 0", 2), Options{}, ""},
		"a second channel":       {curveRows("X Y Y", 2), Options{}, ""},
		"curves side by side":    {"t,a,t,b\n" + curveRows("N,7,X,Y", 2), Options{Y: "b"}, ""},
		"a shorter column":       {"t,a,t,b\n" + curveRows("X,Y,1,1", 2) + ",,2,2\n,,3,3\n", Options{Y: "a"}, ""},
		"labels of text":         {"sample,t,c\n" + curveRows("A 1,X,Y", 20) + curveRows("B 2,X,Y", 2), Options{Where: []string{"sample=B 2"}}, ""},
		"a temperature called T": {"T,time,corr\n" + curveRows("300,X,Y", 2), Options{}, ""},
		"empty columns": {"Interval:\t1\t40\nData:\tNo.\tTime\tFrequency\tRelaxation Modulus\tStatus\n\t\t[s]\t[Hz]\t[Pa]\n" +
			commas.Replace(curveRows("\tN\tX\t\tY\tok", 2)), Options{}, ""},
		"labelled rows":    {"Variables\tTime\tStep time\tModulus\nUnits\ts\ts\tPa\n" + curveRows("Data point\t9N\tX\tY", 2), Options{}, ""},
		"a range":          {"-1\tjunk\n0\t9\n" + curve + "200\t?!\n", Options{From: "0.01", To: "1e2"}, ""},
		"a missing value":  {curve[:half] + "1\tNaN\n" + curve[half:], Options{}, "line 21"},
		"unused channels":  {curve + "0\t0\n0\t0\n", Options{}, ""},
		"a missing column": {"t\tc\n" + curve + "200\n", Options{}, "line 42"},
	} {
		t.Run(name, func(t *testing.T) {
			d := mustParse(t, c.text, c.options)
			checkCurve(t, d, 40)
			if said := strings.Join(d.warnings, "\n"); len(d.warnings) > 1 || !strings.Contains(said, c.warning) || c.warning == "" && said != "" {
				t.Errorf("warnings %q, want %q", d.warnings, c.warning)
			}
		})
	}
}

func TestRepeatsOfOneCurveArePooled(t *testing.T) {
	shuffled := lines(curveRows("X,Y", 2) + curveRows("X,Y", 2.001))
	rand.New(rand.NewPCG(1, 1)).Shuffle(len(shuffled), func(i, j int) { shuffled[i], shuffled[j] = shuffled[j], shuffled[i] })
	for _, text := range []string{
		curveRows("X,Y", 2) + curveRows("X,Y", 2.001),
		"t,c,run\n" + curveRows("X,Y,1", 2) + curveRows("X,Y,2", 2.001),
		curveRows("X,Y", 2) + table(logTimes(40, 0.02, 30), "X,Y", 0.001, decay(2)),
		strings.Join(shuffled, ""),
	} {
		checkCurve(t, mustParse(t, text, Options{}), 80)
	}
}

func TestLayoutsThatAreRefused(t *testing.T) {
	curve := curveRows("X\tY", 2)
	half := len(strings.Join(lines(curve)[:20], ""))
	for text, want := range map[string]string{
		"t,c,T\n" + interleave(curveRows("X,Y,25", 2), curveRows("X,Y,30", 3)):                  "--where T=25$",
		"q,tau,g2\n" + onBaseline("1,X,Y", 2) + onBaseline("2,X,Y", 6):                          "--where q=1$",
		"freq,re,im\n" + responseRows("F,R,L", false):                                           "a real part and a loss.*give --kind susceptibility --hertz",
		"name;t;c\n" + curveRows("a b;X;Y", 2) + curveRows("c;X;Y", 3):                          "--where 'name=a b'$",
		"t,c,T (K)\n" + curveRows("X,Y,280", 2) + curveRows("X,Y,290", 3):                       "--where 3=280$",
		curve[:half] + "overload\n" + curve[half:]:                                              `:21: x .* "overload"`,
		curve[:half] + "1\t#DIV/0!\n" + curve[half:]:                                            `:21: y .* "#DIV/0!"`,
		curve[:half] + "\t0.6\n" + curve[half:]:                                                 ":21: x .* is empty",
		"0.005s\t0.99\n" + curve:                                                                `:1: x .* "0.005s"`,
		"t\tc\nn/a\t0.99\n" + curve:                                                             ":2: x .* is empty, or no number",
		"t\tc\nabout 0.005\t0.99\n" + curve:                                                     `:2: x .* "about 0.005"`,
		"t,c,d\n" + curveRows("X ms,Y,Y", 2):                                                    `:2: column 1 "t" holds "0.01 ms"; move the unit`,
		"log10(t)\tc\n-1\t1\n" + curve:                                                          ":1: x is a logarithm",
		"-1\t0.2\n" + curve:                                                                     ":1: x .*--from 0",
		"t," + strings.Repeat("1.5,", 30) + "\nc," + strings.Repeat("0.5,", 30):                 "along 2 long rows",
		"name,g2\na,\"[" + strings.Repeat("0.5, ", 30) + "0.1]\"\n":                             ":2: one cell holds a whole list",
		"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1":                                                      "save it as .xlsx or CSV",
		"PK\x03\x04 cut short":                                                                  "not a readable .xlsx",
		"Frequency\tS\nHz\tW\n" + curve:                                                         "x is a frequency.*--kind spectrum --hertz for",
		"f\tS\n(Hz)\t(W)\n" + curve:                                                             "x is a frequency",
		"Time\tAngular frequency\tStorage modulus\tLoss modulus\n" + curveRows("N\tX\tY\tY", 2): "give --kind modulus$",
	} {
		_, err := read(save(t, "data.txt", text), Options{})
		if err == nil || !regexp.MustCompile(want).MatchString(err.Error()) {
			t.Errorf("%.30q: got %v, want %q", text, err, want)
		}
	}
}

// responseRows has 40 rows of one Debye or Maxwell mode of amplitude 4 and rate 10. The format gets the row's number
// N, the angular frequency X, the frequency F in cycles, the real part R, the loss L, and 1% of each as D and E.
func responseRows(format string, isModulus bool) string {
	random := rand.New(rand.NewPCG(3, 3))
	var text strings.Builder
	for i, w := range logTimes(40, 1e4, 0.01) {
		realPart, loss := 2+400/(100+w*w), 40*w/(100+w*w)
		if isModulus {
			realPart = 4 * w * w / (100 + w*w)
		}
		noisy := func(y float64) string { return number(y * (1 + 0.01*random.NormFloat64())) }
		text.WriteString(strings.NewReplacer("N", fmt.Sprint(i+1), "X", number(w), "F", number(w/2/math.Pi), "R", noisy(realPart), "L", noisy(loss),
			"D", number(realPart/100), "E", number(loss/100)).Replace(format) + "\n")
	}
	return text.String()
}

func TestColumnsOfAResponse(t *testing.T) {
	susceptibility, modulus := Options{Kind: "susceptibility"}, Options{Kind: "modulus"}
	for _, c := range []struct {
		header, row string
		options     Options
		// roles lists those that get a column, beside x.
		roles string
	}{
		{"", "X R L", susceptibility, "y loss"},
		{"", "N X R L", susceptibility, "y loss"},
		{"", "X R -L", susceptibility, "y loss"},
		{"", "X L", susceptibility, "loss"},
		{"", "X L R", Options{Kind: "susceptibility", Y: "3,2"}, "y loss"},
		{"", "X R L", Options{Kind: "susceptibility", Y: "3"}, "loss"},
		{"", "X R L D E", Options{Kind: "modulus", Errors: "4,5"}, "y loss errors loss_errors"},
		{"omega,ε″,ε′", "X,L,R", susceptibility, "y loss"},
		{"omega,Re(chi),Im(chi)", "X,R,L", susceptibility, "y loss"},
		{"omega,Real Permittivity,Imaginary Permittivity", "X,R,L", susceptibility, "y loss"},
		{"omega,chi1", "X,R", susceptibility, "y"},
		{"omega,eps_imag,err", "X,L,E", susceptibility, "loss loss_errors"},
		{"Temp. [K]\tFreq. [Hz]\tEps'\tTan(Delta)\tEps''\tSig' [S/cm]", "300\tF\tR\t1\tL\t1", dielectric, "y loss"},
		{"f (Hz)\tG\" (Pa)\tG' (Pa)", "F\tL\tR", Options{Kind: "modulus", Hertz: true}, "y loss"},
		{"w G' G\"", "X R L", Options{Kind: "modulus", Y: "G',G''"}, "y loss"},
		{"w;Gp;Gp_err;Gpp;Gpp_err", "X;R;D;L;E", modulus, "y loss errors loss_errors"},
		{"f, E_stor, E_loss\nHz, MPa, MPa", "F,R,L", Options{Kind: "modulus", Hertz: true}, "y loss"},
		{"Storage modulus,Loss modulus,Frequency,Angular frequency,Time", "R,L,F,X,N", modulus, "y loss"},
		{"Angular Frequency    Storage Modulus    Loss Modulus", "X R L", modulus, "y loss"},
	} {
		t.Run(c.header+" "+c.row, func(t *testing.T) {
			f := mustLoad(t, c.header+"\n"+responseRows(c.row, c.options.Kind == "modulus"), c.options)
			want := expected{decayTime: 0.1, amplitude: 4, within: 0.04}
			if c.options.Y == "" && c.roles == "y" {
				want.within = 0.1
			}
			want.check(t, f.Summary)
			got := slices.DeleteFunc(slices.Clone(roles[yRole:]), func(role string) bool { return f.Summary.Columns[role] == "" })
			if strings.Join(got, " ") != c.roles {
				t.Errorf("read %v", f.Summary.Columns)
			}
		})
	}
}

func TestResponsesThatAreRefused(t *testing.T) {
	for _, c := range []struct{ text, kind, want string }{
		{responseRows("X R L", true), "susceptibility", "give --kind modulus"},
		{responseRows("X R L", false), "modulus", "give --kind susceptibility"},
		{responseRows("X R", true), "spectrum", "give --kind modulus"},
		{"w,a,Df\n" + responseRows("X,R,L", false), "susceptibility", `"Df" is no part of a susceptibility`},
		{"w,re,im\n" + responseRows("X,R,L", false), "spectrum", "give --kind susceptibility"},
		{responseRows("X L R", false), "susceptibility", "give --y 3,2"},
		{responseRows("X L R", true), "modulus", "give --y 3,2"},
		{"w,a,tan delta\n" + responseRows("X,R,L", true), "modulus", `"tan delta" is no part of a modulus`},
	} {
		if _, err := Load(save(t, "data.txt", c.text), Options{Kind: c.kind}); err == nil || !strings.Contains(err.Error(), c.want) {
			t.Errorf("got %v, want %q", err, c.want)
		}
	}
}

func TestLongAfterpulsingIsWarnedOf(t *testing.T) {
	g2 := func(t float64) float64 { return 0.6 * decay(50)(t) * (1 + 0.8*decay(0.2)(t)) }
	f := mustLoad(t, table(logTimes(150, 0.05, 1e3), "X Y", 0.001, g2), siegert)
	if len(f.Summary.Warnings) != 1 || !strings.Contains(f.Summary.Warnings[0], "afterpulsing") {
		t.Errorf("warnings %q", f.Summary.Warnings)
	}
}

func TestALoneRealPartIsNotSilentlyALoss(t *testing.T) {
	o := Options{Kind: "susceptibility"}
	expected{says: says("taken as the loss")}.check(t, mustLoad(t, responseRows("X R", false), o).Summary)
	expected{decayTime: 0.1, amplitude: 4, within: 0.1}.check(t, mustLoad(t, "w,real\n"+responseRows("X,R", false), o).Summary)
}

func TestATailRoundedToZero(t *testing.T) {
	var text, byClock string
	for i := range 200 {
		y := decay(10)(float64(i))
		text += fmt.Sprintf("%d %.2f\n", i, y)
		byClock += fmt.Sprintf("%d %.2f\n", 1_700_000_000+i, y)
	}
	expected{decayTime: 10, amplitude: 1, within: 0.01}.check(t, mustLoad(t, text, Options{}).Summary)
	if _, err := Load(save(t, "data.txt", byClock), Options{}); err == nil || !strings.Contains(err.Error(), "far from 0") {
		t.Errorf("by a clock: %v", err)
	}
}

func TestPartsThatDisagree(t *testing.T) {
	var text string
	for _, w := range logTimes(40, 0.01, 1e4) {
		text += fmt.Sprintln(w, 4*w*w/(100+w*w), 1.6*40*w/(100+w*w))
	}
	expected{says: says("% rms", "no relaxation has both")}.check(t, mustLoad(t, text, Options{Kind: "modulus"}).Summary)
}
