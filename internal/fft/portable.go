package fft

// rotate multiplies two complex numbers. The conversions forbid fused multiply-adds, so
// that every processor rounds alike.
func rotate(xr, xi, wr, wi float32) (re, im float32) {
	return float32(xr*wr) - float32(xi*wi), float32(xr*wi) + float32(xi*wr)
}

func radix4(yr, yi, xr, xi, w []float32, stride int) {
	quarter, m := len(xr)/4, len(w)/6
	for p := range m {
		w1r, w1i, w2r, w2i, w3r, w3i := w[p], w[m+p], w[2*m+p], w[3*m+p], w[4*m+p], w[5*m+p]
		for q := range stride {
			i, o := p*stride+q, 4*p*stride+q
			ar, br, cr, dr := xr[i], xr[i+quarter], xr[i+2*quarter], xr[i+3*quarter]
			ai, bi, ci, di := xi[i], xi[i+quarter], xi[i+2*quarter], xi[i+3*quarter]
			ar, cr, br, dr = ar+cr, ar-cr, br+dr, br-dr
			ai, ci, bi, di = ai+ci, ai-ci, bi+di, bi-di
			yr[o], yi[o] = ar+br, ai+bi
			yr[o+stride], yi[o+stride] = rotate(cr+di, ci-dr, w1r, w1i)
			yr[o+2*stride], yi[o+2*stride] = rotate(ar-br, ai-bi, w2r, w2i)
			yr[o+3*stride], yi[o+3*stride] = rotate(cr-di, ci+dr, w3r, w3i)
		}
	}
}

func last4(yr, yi, xr, xi []float32) {
	quarter := len(xr) / 4
	for i := range quarter {
		ar, br, cr, dr := xr[i], xr[i+quarter], xr[i+2*quarter], xr[i+3*quarter]
		ai, bi, ci, di := xi[i], xi[i+quarter], xi[i+2*quarter], xi[i+3*quarter]
		ar, cr, br, dr = ar+cr, ar-cr, br+dr, br-dr
		ai, ci, bi, di = ai+ci, ai-ci, bi+di, bi-di
		yr[i], yi[i] = ar+br, ai+bi
		yr[i+quarter], yi[i+quarter] = cr+di, ci-dr
		yr[i+2*quarter], yi[i+2*quarter] = ar-br, ai-bi
		yr[i+3*quarter], yi[i+3*quarter] = cr-di, ci+dr
	}
}

func last2(yr, yi, xr, xi []float32) {
	half := len(xr) / 2
	for i := range half {
		yr[i], yr[i+half] = xr[i]+xr[i+half], xr[i]-xr[i+half]
		yi[i], yi[i+half] = xi[i]+xi[i+half], xi[i]-xi[i+half]
	}
}

func deinterleave(even, odd, x []float32) {
	for i := range even {
		even[i], odd[i] = x[2*i], x[2*i+1]
	}
}

// untangle turns the transform of even + i·odd samples into that of the real signal, for
// the bins from 1 up to end and their mirror images.
func untangle(re, im, w []float32, end int) {
	n, m := len(re), len(w)/6
	for k := 1; k < end; k++ {
		er, ei := re[k]+re[n-k], im[k]-im[n-k]
		or, oi := rotate(im[k]+im[n-k], re[n-k]-re[k], w[k], w[m+k])
		re[k], im[k] = (er+or)*0.5, (ei+oi)*0.5
		re[n-k], im[n-k] = (er-or)*0.5, (oi-ei)*0.5
	}
}
