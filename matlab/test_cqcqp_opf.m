function test_cqcqp_opf()
%TEST_CQCQP_OPF  Runs cqcqp_opf against the real tool, and raises an error if it is wrong.

% Bus 7 needs 100 MW. Power costs 10 at bus 1, which has only 60 MW, and 30 at bus 7.
mpc.version = '2';
mpc.baseMVA = 100;
mpc.bus = [1 3 0 0 0 0 1 1 0 230 1 1 1; 7 2 100 0 0 0 1 1 0 230 1 1 1];
mpc.gen = [1 0 0 Inf -Inf 1.02 100 1 60 0; 7 0 0 150 -150 1 100 1 200 0];
mpc.branch = [1 7 0 0.5 0 0 0 0 0 0 1 -360 360];
mpc.gencost = [2 0 0 2 10 0; 2 0 0 2 30 0];
mpc.bus_name = {'West'; 'East'};

[results, success] = cqcqp_opf(mpc, 'gap', 1e-5);
assert(success && abs(results.f - 1800) < 1e-2 && results.cqcqp.bound <= results.f);
assert(norm(results.gen(:, [2 22]) - [60 20; 40 0]) < 1e-3);
assert(abs(results.branch(1, 14) - 60) < 1e-3 && results.gen(1, 5) == -Inf);
assert(isequal(results.bus_name, mpc.bus_name));

results.gen(1, 6) = 1.02;
state = warning('off', 'cqcqp:note');
held = cqcqp_opf(results, 'hold_voltages', true);
warning(state);
assert(abs(held.bus(1, 8) - 1.02) < 1e-6 && numel(held.cqcqp.notes) == 1);

mpc.bus(2, 3) = 500;
[results, success] = cqcqp_opf(mpc);
assert(~success && isnan(results.f) && strcmp(results.cqcqp.status, 'infeasible') && isequal(results.bus, mpc.bus));

message = '';
try
    cqcqp_opf(mpc, 'gap', 'it''s $HOME');
catch refusal
    message = refusal.message;
end
assert(~isempty(strfind(message, 'it''s $HOME')));
disp('cqcqp_opf passed its tests.');
end
