import { COLUMN_ROLES, type ColumnRole } from "../../automl/settings.ts";
import { ROLES } from "./report-words.ts";

interface RoleSelectProps {
  column: string;
  /** Undefined leaves it to be detected. */
  role: ColumnRole | undefined;
  onChange(role: ColumnRole | undefined): void;
}

export function RoleSelect({ column, role, onChange }: RoleSelectProps) {
  return (
    <span className="field role-select">
      <select
        aria-label={`Use ${column} as`}
        value={role ?? ""}
        onChange={({ target }) => onChange((target.value || undefined) as ColumnRole | undefined)}
      >
        <option value="">Detect</option>
        {COLUMN_ROLES.map((own) => (
          <option key={own} value={own}>
            {ROLES[own]}
          </option>
        ))}
      </select>
    </span>
  );
}
