// A quadrature encoder on D2 (A) and D3 (B). The count rises when A leads.
#pragma once

void encoder_start(void);
// rad, from where it was at power-up
float encoder_angle(void);
