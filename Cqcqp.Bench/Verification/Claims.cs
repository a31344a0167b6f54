using Cqcqp.Bench.Verification.Properties;

namespace Cqcqp.Bench.Verification;

/// <summary>Every property, for the tests and for <c>verify</c>.</summary>
internal static class Claims
{
    public static IReadOnlyList<Claim> All { get; } =
    [
        .. PairCutClaims.All,
        .. HullClaims.All,
        .. RankClaims.All,
        .. FormulaClaims.All,
        .. PropagationClaims.All,
        .. NodeClaims.All,
        .. ObbtClaims.All,
        .. DenseClaims.All,
        .. LeastNormClaims.All,
        .. SearchClaims.All,
        .. ProofClaims.All,
        .. IntegerClaims.All,
        .. LinearClaims.All,
    ];

    public static Claim Named(string name) => All.Single(claim => claim.Name == name);
}
