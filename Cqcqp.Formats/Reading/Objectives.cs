namespace Cqcqp.Formats.Reading;

internal static class Objectives
{
    public static void SetObjective(this ModelBuilder builder, Sense sense, Expression objective)
    {
        if (sense == Sense.Minimize)
        {
            builder.Minimize(objective);
        }
        else
        {
            builder.Maximize(objective);
        }
    }
}
