function mpc = overloaded
% A city at bus 3 needs 240 MW. The two plants have 500 MW and the lines into the city are rated at 300 MVA,
% but two thirds of any power from bus 1 takes the direct line, and the plant at bus 2 is too small to relieve it.
% No operating point exists: `cqcqp solve` proves that, where a local solver can only fail to converge.
mpc.version = '2';
mpc.baseMVA = 100;

% bus type Pd Qd Gs Bs area Vm Va baseKV zone Vmax Vmin
mpc.bus = [
  1  3    0   0  0  0  1  1  0  230  1  1.05  0.95;
  2  2    0   0  0  0  1  1  0  230  1  1.05  0.95;
  3  1  240  40  0  0  1  1  0  230  1  1.05  0.95;
];

% bus Pg Qg Qmax Qmin Vg mBase status Pmax Pmin
mpc.gen = [
  1  0  0  200  -200  1  100  1  440  0;
  2  0  0   50   -50  1  100  1   60  0;
];

% from to r x b rateA rateB rateC tap shift status angmin angmax
mpc.branch = [
  1  2  0.01  0.08  0.02  180  0  0  0  0  1  -30  30;
  1  3  0.01  0.08  0.02  120  0  0  0  0  1  -30  30;
  2  3  0.01  0.08  0.02  180  0  0  0  0  1  -30  30;
];

% model startup shutdown n c1 c0
mpc.gencost = [
  2  0  0  2  20  0;
  2  0  0  2  45  0;
];
