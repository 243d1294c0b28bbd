package decimal

import "math/big"

// Round returns d with scale digits after the point, halves away from zero.
// A negative scale rounds to tens, hundreds and so on.
func (d Decimal) Round(scale int) Decimal { return d.rescale(scale, true) }

// Trunc is Round towards zero.
func (d Decimal) Trunc(scale int) Decimal { return d.rescale(scale, false) }

func (d Decimal) rescale(scale int, round bool) Decimal {
	drop := d.Scale() - scale
	switch {
	case drop == 0 || !d.IsFinite():
		return d
	case drop < 0:
		if coef, ok := shiftSmall(d.small, int32(-drop)); ok && d.large == nil {
			return New(coef, scale)
		}
		return NewBig(shiftBig(d.coef(), -drop), scale)
	case d.large == nil && drop < len(pow10) && scale >= 0:
		unit := pow10[drop]
		coef := d.small / unit
		if round && 2*abs64(d.small%unit) >= uint64(unit) {
			coef += int64(d.Sign())
		}
		return New(coef, scale)
	case round:
		return NewBig(quoRounded(d.coef(), bigPow10(drop)), scale)
	}
	return NewBig(new(big.Int).Quo(d.coef(), bigPow10(drop)), scale)
}

// Floor returns the largest whole number that is not above d.
func (d Decimal) Floor() Decimal {
	whole := d.Trunc(0)
	if whole.Cmp(d) <= 0 {
		return whole
	}
	return NewBig(new(big.Int).Sub(whole.coef(), big.NewInt(1)), 0)
}

// Ceil returns the smallest whole number that is not below d.
func (d Decimal) Ceil() Decimal { return d.Neg().Floor().Neg() }

// Trim drops the zeros at the end of the fraction, so equal numbers have equal parts.
func (d Decimal) Trim() Decimal {
	if d.large != nil {
		digits, zeros := d.large.Append(nil, 10), 0
		for zeros < d.Scale() && digits[len(digits)-1-zeros] == '0' {
			zeros++
		}
		return d.Trunc(d.Scale() - zeros)
	}
	for d.scale > 0 && d.small%10 == 0 {
		d.small /= 10
		d.scale--
	}
	return d
}

// IsWhole reports whether d is finite and has no fraction.
func (d Decimal) IsWhole() bool { return d.Trim().scale == 0 }

// Int64 rounds d to a whole number, if that fits.
func (d Decimal) Int64() (int64, bool) {
	whole := d.Round(0)
	if whole.large != nil {
		return whole.large.Int64(), whole.large.IsInt64()
	}
	return whole.small, whole.IsFinite()
}
