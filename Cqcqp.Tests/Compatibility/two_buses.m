function mpc = two_buses
mpc.version = '2';
mpc.baseMVA = 100;
mpc.bus = [1 3 0 0 0 0 1 1 0 230 1 1 1; 7 2 80 0 0 0 1 1 0 230 1 1 1];
mpc.gen = [1 0 0 90 -90 1 100 1 100 0; 7 0 0 90 -90 1 100 1 100 0];
mpc.branch = [1 7 0 1 0 0 0 0 0 0 1 -360 360];
mpc.gencost = [2 0 0 2 10 0; 2 0 0 2 30 0];
